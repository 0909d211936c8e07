using System.Collections.Immutable;
using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Model;

/// <summary>One hierarchy: a message and its entity classes.</summary>
internal sealed class ResourceModel
{
    private readonly Dictionary<FlatField, FieldModel> _byFlatField;
    private readonly Lazy<Func<object, bool[], IMessage>> _toMessage;

    public ResourceModel(ResourceOptions options, FlatMessage flat, IReadOnlyList<ClassModel> classes)
    {
        Options = options;
        Flat = flat;
        Classes = classes;
        Fields = [.. classes.SelectMany(type => type.Fields).Distinct()];
        _byFlatField = Fields.ToDictionary(field => field.Flat);
        Key = Root.Fields.First(field => field.Property.IsPrimaryKey());
        Etag = Root.Fields.FirstOrDefault(field => field.Name == "etag");
        DeleteTime = Entity.FindDeleteTime();
        IsPrivate = options.Rules is not null || Entity.HasOwnFilter();
        CanBeReferredTo = classes
            .SelectMany(type => type.Entity.GetReferencingForeignKeys())
            .Any(key => !key.IsOwnership && !key.IsBaseLinking());
        HasAutoIncludes = Entity.HasAutoIncludes();
        MayHaveUnknownClasses =
            Entity.FindDiscriminatorProperty() is not null
            || (
                Entity.GetMappingStrategy() == RelationalAnnotationNames.TptMappingStrategy
                && classes.Any(type => type.Entity.ClrType.IsAbstract)
            );
        IsRoundedByStore = Fields.Any(field => field.Property.RoundsTimes());
        Full = View.Full(this);
        Basic = View.Basic(this, []);
        _toMessage = new(() => MessageMapper.Compile(this));
    }

    public ResourceOptions Options { get; }

    public FlatMessage Flat { get; }

    /// <summary>Every class, each after its base.</summary>
    public IReadOnlyList<ClassModel> Classes { get; }

    /// <summary>The fields that are columns, of all classes.</summary>
    public IReadOnlyList<FieldModel> Fields { get; }

    /// <summary>The fields that nest other resources, of all classes.</summary>
    public ImmutableArray<Relation> Relations { get; private set; } = [];

    /// <summary>The fields of any resource that hold the id of one of these.</summary>
    public ImmutableArray<(ResourceModel Resource, FieldModel Field)> Referrers { get; private set; } = [];

    /// <summary>Whether rules or a query filter may show one caller rows that another cannot see.</summary>
    public bool IsPrivate { get; }

    /// <summary>Whether any entity, served or not, has a foreign key to it.</summary>
    public bool CanBeReferredTo { get; }

    public bool HasAutoIncludes { get; }

    /// <summary>Whether its tables can hold a row that is of none of its classes, as a newer version's may be.</summary>
    public bool MayHaveUnknownClasses { get; }

    /// <summary>Whether the database may store a value less exactly than it was saved.</summary>
    public bool IsRoundedByStore { get; }

    public FieldModel Key { get; }

    public FieldModel? Etag { get; }

    public IProperty? DeleteTime { get; }

    public View Full { get; }

    public View Basic { get; }

    /// <summary>Whether a read in full has related rows in it.</summary>
    public bool Nests => Relations.Length > 0 && Options.NestingDepth > 0;

    public ClassModel Root => Classes[0];

    public IEntityType Entity => Root.Entity;

    public string Name => Flat.Root.Name;

    /// <summary>The names that a filter or an order can use.</summary>
    public string FieldChoices =>
        string.Join(", ", Fields.Select(column => column.Name).Prepend(Flat.Discriminator).OfType<string>().Distinct());

    /// <summary>Only for pairing, as <see cref="FieldModel.Link"/> is.</summary>
    public void Link(IEnumerable<Relation> relations, IEnumerable<(ResourceModel, FieldModel)> referrers) =>
        (Relations, Referrers) = ([.. relations], [.. referrers]);

    /// <summary>The field of a request or a response that holds one of these, or a list of them.</summary>
    public FlatField FieldIn(FlatMessage holder, bool repeated) =>
        holder.Fields.FirstOrDefault(field =>
            field.Scalar is null && field.Nested == Flat && field.Descriptor.IsRepeated == repeated
        )
        ?? throw new InvalidOperationException(
            $"{holder.Descriptor.FullName} needs a {(repeated ? "repeated " : "")}field of type {Name}."
        );

    public FieldModel? Find(FlatField field) => _byFlatField.GetValueOrDefault(field);

    public ClassModel ClassOf(FlatClass type) => Classes.First(candidate => candidate.Flat == type);

    public ClassModel ClassOfEntity(object entity) =>
        Classes.Last(type => type.Entity.ClrType.IsInstanceOfType(entity));

    public bool IsDeleted(object entity) => DeleteTime?.GetGetter().GetClrValue(entity) is not null;

    public IMessage ToMessage(object entity, View view) => _toMessage.Value(entity, view.Shows);

    /// <summary>What a sentence calls one row, as in "animal 7".</summary>
    public string Describe(object id) => $"{Flat.Noun} {Key.Format(id)}";
}
