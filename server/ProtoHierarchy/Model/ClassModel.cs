using System.ComponentModel.DataAnnotations;
using System.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Model;

/// <summary>One class of a hierarchy with its inherited and own fields, or the class of a value object.</summary>
internal sealed class ClassModel
{
    public ClassModel(
        FlatClass flat,
        Type type,
        ITypeBase? mapped,
        IReadOnlyList<FieldModel> fields,
        IReadOnlyList<Reference> references
    )
    {
        (Flat, ClrType, Mapped, Fields, References) = (flat, type, mapped, fields, references);
        Factory = new(type, mapped);
        Writable = [.. fields.Where(field => field.IsWritable)];
        Whole = [.. Writable.Select(field => new Choice(field) { IsImplied = true })];
        Rules = [.. type.GetCustomAttributes<ValidationAttribute>()];
        ValidatedWith =
            mapped is IEntityType entity
            && !entity.IsOwned()
            && type is { IsAbstract: false }
            && type.IsAssignableTo(typeof(IValidatableObject))
                ? NavigationsRead.By(type.GetInterfaceMap(typeof(IValidatableObject)).TargetMethods[0], entity.Model)
                : [];
        Overlapping =
        [
            .. Writable.Where(field =>
                Writable.Any(other => other != field && other.Member.Columns.Intersect(field.Member.Columns).Any())
            ),
        ];
    }

    public FlatClass Flat { get; }

    public Type ClrType { get; }

    /// <summary>What EF knows it as. Null for a value that a converter stores, or that is computed.</summary>
    public ITypeBase? Mapped { get; }

    /// <summary>The same, for a class of a resource.</summary>
    public IEntityType Entity => (IEntityType)Mapped!;

    public Factory Factory { get; }

    public IReadOnlyList<FieldModel> Fields { get; }

    public IReadOnlyList<FieldModel> Writable { get; }

    /// <summary>What a create or a replacement writes.</summary>
    public Choice[] Whole { get; }

    /// <summary>The writable fields that share a column with another, as an id does with its parts.</summary>
    public FieldModel[] Overlapping { get; }

    /// <summary>Its foreign keys, whether or not the API has them.</summary>
    public IReadOnlyList<Reference> References { get; }

    /// <summary>The rules on the class as a whole.</summary>
    public ValidationAttribute[] Rules { get; }

    /// <summary>The navigations that its <see cref="IValidatableObject.Validate"/> reads.</summary>
    public IReadOnlyList<INavigationBase> ValidatedWith { get; }

    public string Name => Flat.Name;

    /// <summary>This class and those of the values in it, at any depth.</summary>
    public IEnumerable<ClassModel> WithValues() =>
        Fields.OfType<ObjectField>().SelectMany(field => field.Parts.WithValues()).Prepend(this);

    /// <summary>The value that a field has in a new object, such as <paramref name="blank"/>.</summary>
    public object? InitialOf(FieldModel field, Row blank) =>
        Factory.ParameterOf(field.Member) is { } bound ? bound.Default : field.Get(blank);

    /// <summary>
    /// <see cref="Requires"/>, with no request at hand. A constructor may refuse made-up arguments, and then the initial
    /// values of other members cannot be seen.
    /// </summary>
    public bool IsKnownToRequire(FieldModel field) =>
        field is { IsWritable: true, IsList: false }
        && !ClrType.IsAbstract
        && !Overlapping.Contains(field)
        && (
            Factory.Parameters.Count == 0
            || Factory.ParameterOf(field.Member) is not null
            || field.Rules.IsRequired
            || field.Member.Columns.Any(column => column.IsKey() || column.IsForeignKey())
        )
        && Requires(field, InitialOf(field, Factory.CreateBlank(like: null)));

    /// <summary>Whether a caller must send a field: a rule says so, or its initial value could not be stored.</summary>
    public bool Requires(FieldModel field, object? initial)
    {
        if (!field.Member.IsNullable && RefersToResource(field))
        {
            return true;
        }

        if (field is { Name: "id", Member.Column: { } key } && key.IsPrimaryKey())
        {
            return key.ValueGenerated == ValueGenerated.Never
                && (initial is null or "" || initial.Equals(key.Sentinel));
        }

        // A part of a key cannot be mended later, so it takes no zero or year 1 that nobody chose.
        if (
            field is { HasNoPresence: false, Member.Column: { ValueGenerated: ValueGenerated.Never } part }
            && part.IsKey()
            && initial is ValueType and not Enum
            && initial.Equals(part.Sentinel)
        )
        {
            return true;
        }

        if (
            field.Member.Column is { ValueGenerated: ValueGenerated.OnAdd } column
            && Equals(initial, column.Sentinel)
            && !field.Rules.IsRequired
        )
        {
            return false;
        }

        return !field.HasNoPresence
            && (field.Rules.IsRequired || (initial is null ? !field.Member.IsNullable : !field.CanStore(initial)));
    }

    private bool RefersToResource(FieldModel field) =>
        References.Any(reference => reference.Field == field && reference.Target is not null);
}
