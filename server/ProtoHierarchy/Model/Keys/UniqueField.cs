using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Fields;

namespace ProtoHierarchy.Model.Keys;

/// <summary>A field, or several together, whose value no two rows share, so that an upsert can match rows by it.</summary>
/// <param name="Fields">One, or one for each part of the key.</param>
/// <param name="Key">Their columns.</param>
internal sealed record UniqueField(FieldModel[] Fields, Key Key)
{
    /// <summary>
    /// The only unique field, or else an id that callers give, or else the only fields that are unique together. The
    /// application may choose by naming one.
    /// </summary>
    public static UniqueField? Of(ResourceModel resource, out string? problem)
    {
        var fields = resource.Root.Writable.Where(field => field is ScalarField or IdField && field != resource.Id);
        IEnumerable<UniqueField>[] preferred =
        [
            Alone(resource.Entity, fields),
            resource.Id.IsWritable ? [new([resource.Id], resource.Key)] : [],
            Together(resource.Entity, fields),
        ];
        var named = resource.Options.UpsertBy?.Name;
        var chosen = preferred
            .Select(kind => kind.Where(found => named is null || found.Fields.Any(field => field.Member.Name == named)))
            .FirstOrDefault(kind => kind.Any(), [])
            .ToList();
        problem = chosen.Count switch
        {
            1 => null,
            0 =>
                $"{named ?? "one writable property"} of {resource.Entity.ShortName()} must have a unique index to itself or with other writable ones, over all rows of one table. Add HasIndex(...).IsUnique().",
            _ =>
                $"{resource.Name} has several unique fields. Choose one, as in UpsertBy(row => row.{chosen[0].Fields[^1].Member.Name}).",
        };
        return chosen is [var only] ? only : null;
    }

    /// <summary>Whether the field is in a key or a unique index.</summary>
    public static bool HasPart(FieldModel field) =>
        field.Member.Columns.Any(column => column.IsKey() || column.IsUniqueIndex());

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

    private static IEnumerable<UniqueField> Alone(IEntityType type, IEnumerable<FieldModel> fields) =>
        from field in fields
        let key = KeysOf(type).FirstOrDefault(key => key.Columns.SequenceEqual(field.Member.Columns))
        where key is not null
        select new UniqueField([field], key);

    private static IEnumerable<UniqueField> Together(IEntityType type, IEnumerable<FieldModel> fields) =>
        from key in KeysOf(type)
        let parts = key
            .Columns.SelectMany(column => fields.Where(field => field.Member.Columns.SequenceEqual([column])).Take(1))
            .ToArray()
        where parts.Length > 1 && parts.Length == key.Columns.Count
        select new UniqueField(parts, key);

    /// <summary>Those that no two rows share, apart from the primary key.</summary>
    public static IEnumerable<Key> KeysOf(IEntityType type) =>
        type.GetMappingStrategy() == RelationalAnnotationNames.TpcMappingStrategy && type.GetDerivedTypes().Any()
            ? []
            : type.GetIndexes()
                .Where(HoldsForAllRows)
                .Select(Key.Of)
                .Concat(type.GetKeys().Where(key => !key.IsPrimaryKey()).Select(key => Key.Of(key, type)));
}
