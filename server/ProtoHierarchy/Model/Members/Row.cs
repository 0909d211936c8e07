using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy.Model.Members;

/// <summary>An entity or a value object, with what belongs to it but has no place in its class.</summary>
internal sealed class Row(object entity, DbContext? context = null)
{
    private Dictionary<IProperty, object?>? _beside;

    public object Entity { get; } = entity;

    /// <summary>Where its shadow properties are, once it is read for a write or about to be saved.</summary>
    public DbContext? Context { get; private set; } = context;

    /// <summary>What its query selected beyond the row itself.</summary>
    public ArraySegment<object?> Selected { get; init; }

    /// <summary>The row that each joined reference leads to, or null where the caller sees none.</summary>
    public (Relations.Relation Relation, Row? Row)[] Joined { get; init; } = [];

    /// <summary>A bit for each condition of the caller's field rules that it meets. Until a query has told, it meets none.</summary>
    public int ExceptionsMet { get; set; }

    public object? GetShadow(IProperty property) =>
        Context is null
            ? _beside?.GetValueOrDefault(property)
            : Context.EntryOf(Entity).Property(property.Name).CurrentValue;

    public void SetShadow(IProperty property, object? value)
    {
        if (Context is null)
        {
            (_beside ??= [])[property] = value;
        }
        else
        {
            Context.EntryOf(Entity).Property(property.Name).CurrentValue = value;
        }
    }

    /// <summary>Hands its shadow properties to a context.</summary>
    public void MoveTo(DbContext context)
    {
        Context = context;
        foreach (var (property, value) in _beside ?? [])
        {
            SetShadow(property, value);
        }
    }
}
