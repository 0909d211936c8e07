using System.Collections.Concurrent;
using System.Collections.Immutable;
using Google.Protobuf.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;
using ProtoHierarchy.Model.Etags;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Rules;

namespace ProtoHierarchy.Model;

/// <summary>One hierarchy: a message and its entity classes.</summary>
internal sealed class ResourceModel
{
    private readonly Dictionary<FlatField, FieldModel> _byFlatField;
    private readonly Dictionary<FlatClass, ClassModel> _byFlatClass;
    private readonly Lazy<Func<Row, bool[], IMessage>> _toMessage;
    private readonly Lazy<ReadPlan> _reads;
    private readonly Lazy<Selection> _full;
    private readonly Lazy<Selection> _own;
    private readonly Lazy<Selection> _basic;
    private readonly ConcurrentDictionary<int, Selection> _listed = [];

    public ResourceModel(ResourceOptions options, IReadOnlyList<ClassModel> classes)
    {
        (Options, Classes, Flat) = (options, classes, classes[0].Flat.Message);
        Fields = [.. classes.SelectMany(type => type.Fields).Distinct()];
        References = [.. classes.SelectMany(type => type.References).Distinct()];
        _byFlatField = Fields.DistinctBy(field => field.Flat).ToDictionary(field => field.Flat);
        _byFlatClass = classes.ToDictionary(type => type.Flat);
        Key = Key.Of(Entity.FindPrimaryKey()!, Entity);

        // Without it start-up stops, once the other differences are known.
        Id = Root.Fields.FirstOrDefault(field => field.Name == "id")!;
        HasGivenIds = Fields.Any(field => field.IsWritable && field.Member.Columns.Any(Key.Columns.Contains));
        Etag = Root.Fields.OfType<EtagField>().FirstOrDefault();
        HashesWhole = !classes
            .SelectMany(type => type.WithValues())
            .SelectMany(type => type.Fields)
            .Any(field => field is MapField or LinkField || field.Member is ClrMember);
        DeleteTime = Entity.FindDeleteTime();
        HasOwnFilter = Entity.HasOwnFilter();
        CanBeHiddenByUpdate = (HasOwnFilter && Entity.HasRowTerms()) || DeleteTimeField?.IsWritable == true;
        HasAutoIncludes = Entity.HasAutoIncludes();
        MayHaveUnknownClasses =
            Entity.FindDiscriminatorProperty() is not null
            || (
                Entity.GetMappingStrategy() == RelationalAnnotationNames.TptMappingStrategy
                && classes.Any(type => type.ClrType.IsAbstract)
            );
        _full = new(() => Selection.Whole(this, options.NestingDepth));
        _own = new(() => Selection.Whole(this, depth: 0));
        _basic = new(() => Selection.Basic(this, []));
        _toMessage = new(() => MessageMapper.Compile(this));
        _reads = new(() => new(this));
    }

    public ResourceOptions Options { get; }

    public FlatMessage Flat { get; }

    /// <summary>Every class, each after its base.</summary>
    public IReadOnlyList<ClassModel> Classes { get; }

    /// <summary>The fields of all classes, apart from those that nest other resources.</summary>
    public IReadOnlyList<FieldModel> Fields { get; }

    /// <summary>The foreign keys of all classes.</summary>
    public IReadOnlyList<Reference> References { get; }

    /// <summary>The fields that nest other resources, of all classes.</summary>
    public ImmutableArray<Relation> Relations { get; private set; } = [];

    /// <summary>What a list of these can be confined to.</summary>
    public ImmutableArray<Parent> Parents { get; private set; } = [];

    /// <summary>Whether rules or a query filter may show one caller rows that another cannot see.</summary>
    public bool IsPrivate => Options.Rules is not null || HasOwnFilter;

    public bool HasOwnFilter { get; }

    /// <summary>Whether an update can do the work of a delete, by taking a row out of a query filter.</summary>
    public bool CanBeHiddenByUpdate { get; }

    public bool HasAutoIncludes { get; }

    /// <summary>Whether its tables can hold a row that is of none of its classes, as a newer version's may be.</summary>
    public bool MayHaveUnknownClasses { get; }

    public ReadPlan Reads => _reads.Value;

    public Key Key { get; }

    /// <summary>The field that holds the key.</summary>
    public FieldModel Id { get; }

    /// <summary>Whether a create can say what its row's key is, or a part of that.</summary>
    public bool HasGivenIds { get; }

    public EtagField? Etag { get; }

    /// <summary>Whether a new message has just what its etag is a hash of, in one order: no computed field, links or map.</summary>
    public bool HashesWhole { get; }

    /// <summary>Null if its etag is a hash.</summary>
    public VersionColumn? Version => Etag?.Version;

    public IProperty? DeleteTime { get; }

    public bool IsSoftDeleted => DeleteTime is not null;

    public FieldModel? DeleteTimeField =>
        Fields.FirstOrDefault(other => IsSoftDeleted && other.Member.Column == DeleteTime);

    /// <summary>What a get or a write answers with.</summary>
    public Selection Full => _full.Value;

    /// <summary>Every own field, and nothing nested.</summary>
    public Selection Own => _own.Value;

    public Selection Basic => _basic.Value;

    /// <summary>Whether a read in full takes more than the row itself.</summary>
    public bool Nests => Full.NeedsMore;

    public ClassModel Root => Classes[0];

    public IEntityType Entity => Root.Entity;

    public string Name => Flat.Root.Name;

    public string Package => Flat.Descriptor.File.Package;

    /// <summary>Only for pairing: resources refer to each other, so they are linked after they are made.</summary>
    public void Link(IEnumerable<Relation> relations) => Relations = [.. relations];

    /// <inheritdoc cref="Link(IEnumerable{Relation})"/>
    public void Link(IEnumerable<Parent> parents) => Parents = [.. parents];

    /// <inheritdoc cref="Selection.Listed"/>
    public Selection Listed(int depth) =>
        _listed.GetOrAdd(depth, static (depth, resource) => Selection.Listed(resource, depth), this);

    public bool IsReadLater(FieldModel field) => Reads.Later.Any(later => later.Field == field);

    /// <summary>The field of a request or a response that holds one of these, or a list of them.</summary>
    public FlatField FieldIn(FlatMessage holder, bool repeated) =>
        holder.Fields.FirstOrDefault(field =>
            field.Scalar is null && field.Nested == Flat && field.Descriptor.IsRepeated == repeated
        )
        ?? throw new InvalidOperationException(
            $"{holder.Descriptor.FullName} needs a {(repeated ? "repeated " : "")}field of type {Name}."
        );

    /// <summary>A new message that lists these.</summary>
    public IMessage ListIn(FlatMessage holder, List<IMessage> messages)
    {
        var (message, list) = (holder.Root.CreateMessage(), FieldIn(holder, repeated: true));
        messages.ForEach(listed => list.SetValue(message, listed));
        return message;
    }

    public FieldModel? Find(FlatField field) => _byFlatField.GetValueOrDefault(field);

    public ClassModel ClassOf(FlatClass type) => _byFlatClass[type];

    /// <summary>What callers know one of its classes as, which a rename in C# does not change.</summary>
    public string NameOf(IEntityType type) => Classes.FirstOrDefault(own => own.Entity == type)?.Name ?? Name;

    public ClassModel ClassOf(Row row) => Classes.Last(type => type.ClrType.IsInstanceOfType(row.Entity));

    public RowId IdOf(Row row) => Key.IdOf(row)!;

    /// <summary>The id in a message that a read made.</summary>
    public RowId IdIn(IMessage message) => (RowId)ParseId(Id.Flat, Id.Flat.GetValue(message)).Value!;

    /// <summary>The id that a field of a message holds. One that is unset there is a zero, or empty.</summary>
    public Parsed ParseId(FlatField field, object? value) =>
        Key.Text.Parse(
            value is not null ? field.Scalar!.Format(value)
            : field.Descriptor.FieldType == FieldType.String ? ""
            : "0"
        );

    public bool RemovesForGood(WriteKind kind) =>
        kind == WriteKind.Purge || (kind == WriteKind.Delete && !IsSoftDeleted);

    public bool IsDeleted(Row row) => DeleteTime?.GetGetter().GetClrValue(row.Entity) is not null;

    /// <summary>Only for <see cref="ResourceAccess"/>, which knows what the caller may see.</summary>
    public IMessage ToMessage(Row row, bool[] shows) => _toMessage.Value(row, shows);

    /// <summary>A message with only the class and the id of another.</summary>
    public IMessage IdOnly(IMessage message)
    {
        var brief = Flat.ClassOf(message).CreateMessage();
        if (Id.Flat.GetValue(message) is { } id)
        {
            Id.Flat.SetValue(brief, id);
        }

        return brief;
    }

    /// <summary>What a sentence calls one row, as in "animal 7".</summary>
    public string Describe(RowId id) => $"{Flat.Noun} {Wording.Show(id.ToString())}";
}
