using System.Text.Json;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;

namespace ProtoHierarchy.Model.Relations;

/// <summary>A foreign key.</summary>
internal sealed class Reference(IForeignKey key)
{
    public IForeignKey ForeignKey { get; } = key;

    /// <summary>The columns that hold the id.</summary>
    public Key Own { get; } = Key.Of(key);

    /// <summary>The columns of the row that it refers to.</summary>
    public Key Principal { get; } = Key.Of(key.PrincipalKey, key.PrincipalEntityType);

    /// <summary>The resource that it refers to, if that is served.</summary>
    public ResourceModel? Target { get; private set; }

    /// <summary>The field that holds it, or failing that a part of it.</summary>
    public FieldModel? Field { get; private set; }

    /// <summary>The field of that resource whose value it holds: its id, or an alternate key.</summary>
    public FieldModel? TargetField =>
        ForeignKey.PrincipalKey.IsPrimaryKey()
            ? Target?.Id
            : Target?.Fields.FirstOrDefault(other => other.Member.Columns.SequenceEqual(Principal.Columns));

    /// <summary>Whether a write must check that the caller can see the row. The database would accept another tenant's.</summary>
    public bool IsChecked { get; private set; }

    /// <summary>Whether one field holds just this key.</summary>
    public bool HasOwnField => Field is { Name: not "id" } own && own.Member.Columns.SequenceEqual(Own.Columns);

    /// <summary>What callers know it as: its field, or else the name that such a field would have.</summary>
    public string Name =>
        HasOwnField
            ? Field!.Name
            : JsonNamingPolicy.CamelCase.ConvertName(
                $"{ForeignKey.DependentToPrincipal?.Name ?? ForeignKey.PrincipalEntityType.ShortName()}Id"
            );

    /// <summary>Only for pairing: resources refer to each other, so they are linked after they are made.</summary>
    public void Link(ResourceModel? target, FieldModel? field, bool isChecked) =>
        (Target, Field, IsChecked) = (target, field, isChecked);

    public bool IsSameAs(Reference other) => ForeignKey == other.ForeignKey;

    /// <summary>What a sentence calls the row that it refers to.</summary>
    public string Describe(RowId id) =>
        Target?.Describe(id) ?? $"{ForeignKey.PrincipalEntityType.ShortName()} {Wording.Show(id.ToString())}";
}
