using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Querying.Paging;

/// <summary>One key of an ordering: what SQL sorts by, and how a page token keeps a row's value of it.</summary>
internal sealed record SortKey
{
    public required string Name { get; init; }

    public bool Descending { get; init; }

    /// <summary>The columns that it reads. There are several when sibling classes have a field of one name.</summary>
    public IReadOnlyList<FieldModel> Fields { get; private init; } = [];

    public bool CanBeUnset { get; init; }

    /// <summary>Whether an index starts with it, so that a page can be sought rather than sorted.</summary>
    public bool IsIndexed { get; private init; }

    /// <summary>Makes what SQL sorts by, from a row.</summary>
    public required Func<Expression, Expression> Value { get; init; }

    /// <summary>An entity's value as text, or null if it is unset.</summary>
    public required Func<object, string?> Format { get; init; }

    /// <summary>The argument that such a text stands for, or null if it is no such text.</summary>
    public required Func<string, object?> Parse { get; init; }

    public static SortKey Of(ResourceModel resource, IReadOnlyList<FieldModel> fields)
    {
        var first = fields[0];
        var isShared = first.Flat.Owner == resource.Flat.Root;
        var choices = first.Codec.Choices?.ToList();
        var type = first.Codec.EntityType;
        var nullable = type.OrNull();

        Expression Column(Expression row) =>
            isShared
                ? first.Access(row)
                : fields.Aggregate<FieldModel, Expression>(Expression.Constant(null, nullable), (others, field) =>
                    Expression.Condition(Expression.TypeIs(row, field.Owner), field.Access(row).As(nullable), others)
                );

        // Stores keep enums by name or by number and cannot all compare bools, so those sort by their rank.
        Expression Ranked(Expression column) =>
            Rank(choices!.Select(choice => Expression.Equal(column, Expression.Constant(choice, column.Type))));

        return new SortKey
        {
            Name = string.Join('+', fields.Select(field => field.Flat.ProtoPath)),
            Fields = fields,
            CanBeUnset = !isShared || first.Property.IsNullable,
            IsIndexed = isShared && choices is null && LeadsIndex(first.Property),
            Value = choices is null ? Column : row => Ranked(Column(row)),
            Format = entity =>
                fields
                    .Select(field => field.Get(entity) is { } value ? TextOf(field, value) : null)
                    .FirstOrDefault(text => text is not null),
            Parse = text => ValueOf(first, text) is { } value ? choices?.IndexOf(value) ?? value : null,
        };
    }

    /// <summary>By class name: through the discriminator column if that holds the names, or else by rank.</summary>
    public static SortKey OfClass(ResourceModel resource)
    {
        var classes = resource
            .Classes.Where(type => type.Flat.IsConcrete)
            .OrderBy(type => type.Name, StringComparer.Ordinal)
            .ToList();
        var column = classes.TrueForAll(type => type.Name.Equals(type.Entity.GetDiscriminatorValue()))
            ? resource.Entity.FindDiscriminatorProperty()
            : null;
        return new SortKey
        {
            Name = resource.Flat.Discriminator!,
            IsIndexed = column is not null && LeadsIndex(column),
            Value = row =>
                column is null
                    ? Rank(classes.Select(type => Subclasses.IsExactly(row, type.Entity.ClrType)))
                    : row.Column(column, typeof(string)),
            Format = entity => resource.ClassOfEntity(entity).Name,
            Parse = name =>
                classes.FindIndex(type => type.Name == name) is >= 0 and var rank
                    ? (column is null ? rank : name)
                    : null,
        };
    }

    /// <summary>A column may keep a seventh decimal of a second, which callers never see. It follows the time's Z.</summary>
    private static string TextOf(FieldModel field, object value)
    {
        var ticks = (value as DateTime?)?.Ticks ?? (value as DateTimeOffset?)?.Ticks ?? 0;
        return ticks % 10 == 0 ? field.Format(value) : $"{field.Format(value)}{ticks % 10}";
    }

    private static object? ValueOf(FieldModel field, string text)
    {
        if (!field.Property.IsTime() || text is not [.. var time, >= '1' and <= '9' and var digit])
        {
            return field.Parse(text).Value;
        }

        return field.Parse(time).Value switch
        {
            DateTime value => value.AddTicks(digit - '0'),
            DateTimeOffset value => value.AddTicks(digit - '0'),
            _ => null,
        };
    }

    private static bool LeadsIndex(IProperty property) =>
        property.GetContainingIndexes().Any(index => index.Properties[0] == property);

    private static Expression Rank(IEnumerable<Expression> tests) =>
        tests
            .Index()
            .Aggregate<(int Index, Expression Test), Expression>(
                Expression.Constant(null, typeof(int?)),
                (others, rank) => Expression.Condition(rank.Test, Expression.Constant(rank.Index, typeof(int?)), others)
            );
}
