using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Fields;

namespace ProtoHierarchy.Model.Keys;

/// <summary>A field whose value no two rows share, so that an upsert can match rows by it.</summary>
internal sealed record UniqueField(FieldModel Field, Key Key)
{
    /// <summary>The field that the application chose, or else the only unique one, or else an id that callers give.</summary>
    public static UniqueField? Of(ResourceModel resource, out string? problem)
    {
        var unique = resource
            .Root.Writable.Where(field => field is ScalarField or IdField && field != resource.Id)
            .Select(field => KeyOf(resource.Entity, field) is { } key ? new UniqueField(field, key) : null)
            .OfType<UniqueField>()
            .ToList();
        List<UniqueField> byId = resource.Id.IsWritable ? [new(resource.Id, resource.Key)] : [];
        var chosen =
            resource.Options.UpsertBy is { } member
                ? [.. unique.Concat(byId).Where(found => found.Field.Member.Name == member.Name)]
            : unique.Count > 0 ? unique
            : byId;
        problem = chosen.Count switch
        {
            1 => null,
            0 =>
                $"{resource.Options.UpsertBy?.Name ?? "one writable property"} of {resource.Entity.ShortName()} must have a unique index to itself, over all rows of one table. Add HasIndex(...).IsUnique().",
            _ =>
                $"{resource.Name} has several unique fields. Choose one, as in UpsertBy(row => row.{chosen[0].Field.Member.Name}).",
        };
        return chosen is [var only] ? only : null;
    }

    /// <summary>Whether no two rows have its values, unless one of those is null.</summary>
    public static bool HoldsForAllRows(IIndex index) =>
        index.IsUnique
        && (
            index.GetFilter() is not { } filter
            || filter
                .Split(" AND ")
                .All(test =>
                    index.Properties.Any(column =>
                        string.Concat(test.Where(char.IsLetterOrDigit)) is var words
                        && Names.AreSame(words, $"{column.GetColumnName()}IsNotNull")
                    )
                )
        );

    private static Key? KeyOf(IEntityType type, FieldModel field) =>
        type.GetMappingStrategy() == RelationalAnnotationNames.TpcMappingStrategy && type.GetDerivedTypes().Any() ? null
        : type.GetIndexes()
            .FirstOrDefault(index => index.Properties.SequenceEqual(field.Member.Columns) && HoldsForAllRows(index))
            is { } index
            ? Key.Of(index)
        : type.GetKeys()
            .FirstOrDefault(key => !key.IsPrimaryKey() && key.Properties.SequenceEqual(field.Member.Columns))
            is { } alternate
            ? Key.Of(alternate, type)
        : null;
}
