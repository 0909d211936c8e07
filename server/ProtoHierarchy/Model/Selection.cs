using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Model;

/// <summary>What a read gives of each row: its own fields, and a selection for each relation that is nested.</summary>
internal sealed record Selection
{
    private readonly bool _readsLater;

    /// <param name="resource">What is read.</param>
    /// <param name="wants">Is asked about each field, and about each part of a single value, by the way to it.</param>
    /// <param name="nested">The relations.</param>
    public Selection(
        ResourceModel resource,
        Func<FieldModel[], bool> wants,
        IEnumerable<(Relation Relation, Selection Rows)> nested
    )
    {
        // Only an etag can keep a part from being put back over the whole.
        bool IsShown(FieldModel[] path) =>
            resource.Etag is null || path[0] == resource.Id || path[0] == resource.Etag || wants(path);
        IEnumerable<FieldModel[]> Missing(FieldModel[] path) =>
            !IsShown(path) ? [path]
            : path[^1] is ObjectField { IsList: false } value
                ? value.Parts.Fields.SelectMany(part => Missing([.. path, part]))
            : [];

        var missing = resource.Fields.SelectMany(field => Missing([field])).ToList();
        Shows = [.. resource.Fields.Select(field => IsShown([field]))];
        MissingParts =
        [
            .. missing.Where(path => path.Length > 1).Select(path => Array.ConvertAll(path, part => part.Flat)),
        ];
        Nested = [.. nested];
        _readsLater = resource.Reads.Later.Any(later => Shows[later.Index]);
        PartialClasses =
        [
            .. resource
                .Classes.Where(type =>
                    (resource.Version is null ? type.Fields : type.Writable)
                        .Intersect(missing.Select(path => path[0]))
                        .Any()
                )
                .Select(type => type.Flat),
        ];
    }

    /// <summary>A flag for each of <see cref="ResourceModel.Fields"/>.</summary>
    public bool[] Shows
    {
        get;
        init
        {
            field = value;
            Name = string.Concat(value.Select(shows => shows ? '+' : '-'));
        }
    }

    /// <summary>The nested references that the row's own query reads too. Set it last, and once.</summary>
    public (Relation Relation, Selection Rows)[] Joined
    {
        get;
        init
        {
            field = value;
            Name += string.Concat(value.Select(own => $" {own.Relation.Flat.ProtoPath}{own.Rows.Name}"));
        }
    } = [];

    /// <summary>The same for selections that read the same columns, for the keys of cached queries.</summary>
    public string Name { get; private init; } = "";

    /// <summary>The parts that it leaves out of the values that it shows.</summary>
    public FlatField[][] MissingParts { get; }

    public (Relation Relation, Selection Rows)[] Nested { get; }

    /// <summary>Whether it has related rows, or fields that come from them.</summary>
    public bool NeedsMore => _readsLater || Nested.Length > 0;

    /// <summary>Whether the row's own query gives all of that.</summary>
    public bool IsOneQuery =>
        !_readsLater && Joined.Length == Nested.Length && Array.TrueForAll(Joined, own => !own.Rows.NeedsMore);

    /// <summary>The classes that it reads in part, which their etags then say.</summary>
    public HashSet<FlatClass> PartialClasses { get; }

    /// <summary>What the caller knows its read mask as, if it was made from one.</summary>
    public string? MaskAt { get; init; }

    /// <summary>Every own field, with related rows to this depth.</summary>
    public static Selection Whole(ResourceModel resource, int depth) =>
        new(resource, _ => true, RelationsOf(resource, depth));

    /// <summary>The same without bytes, for one of many rows.</summary>
    public static Selection Listed(ResourceModel resource, int depth) =>
        new(resource, path => !IsBytes(resource, path[^1]), RelationsOf(resource, depth));

    /// <summary>The shared fields, and all that the rows of some classes have: what they inherit, and what descendants add.</summary>
    public static Selection Basic(ResourceModel resource, IReadOnlyCollection<FlatClass> selected)
    {
        bool IsChosen(FieldModel field) =>
            !resource.Options.FullViewOnly.Any(member => field.Member.Is(member))
            && (
                field.Flat.Owner == resource.Flat.Root
                || selected.Any(type => type.IsA(field.Flat.Owner) || field.Flat.Owner.IsA(type))
            );

        return new(resource, path => IsChosen(path[0]) && !IsBytes(resource, path[^1]), []);
    }

    /// <summary>A list of values is written whole, so one with bytes inside is left out whole. A key is small.</summary>
    public static bool IsBytes(ResourceModel resource, FieldModel field) =>
        field is ObjectField { IsList: true } list
            ? list
                .Parts.WithValues()
                .SelectMany(type => type.Fields)
                .Any(part => part.Codec?.ProtoType == typeof(ByteString))
            : field.Codec?.ProtoType == typeof(ByteString) && !field.Member.Columns.Any(resource.Reads.Keys.Contains);

    private static IEnumerable<(Relation, Selection)> RelationsOf(ResourceModel resource, int depth) =>
        depth == 0 ? [] : resource.Relations.Select(relation => (relation, relation.Target.Listed(depth - 1)));
}
