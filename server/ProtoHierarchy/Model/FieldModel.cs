using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model;

/// <summary>A proto field paired with the entity property that stores it.</summary>
internal sealed class FieldModel(FlatField flat, IProperty property, ValueCodec codec)
{
    private readonly Lazy<Action<object, object?>> _set = new(() => CompileSetter(property));

    public FlatField Flat { get; } = flat;

    public IProperty Property { get; } = property;

    public ValueCodec Codec { get; } = codec;

    public FieldRules Rules { get; } = new(property);

    /// <summary>The resource whose id this field holds, if it is a foreign key to one.</summary>
    public ResourceModel? Target { get; private set; }

    /// <summary>The foreign key, if a write must check that the caller can see the row that it refers to.</summary>
    public IForeignKey? Reference { get; private set; }

    /// <summary>Whether the database can compare and sort its values.</summary>
    public bool IsComparable { get; } = !property.IsUnorderedText();

    public Type ClrType => Property.ClrType;

    public string Name => Flat.Name;

    /// <summary>The class that has the property.</summary>
    public Type Owner => Property.DeclaringType.ClrType;

    /// <summary>Without presence, an unset number or bool cannot be told from a zero or a false that was sent.</summary>
    public bool IsZeroWhenUnset =>
        !Flat.Descriptor.HasPresence && Codec.ProtoType is { IsValueType: true, IsEnum: false };

    /// <summary>Whether a caller must send it: a rule says so, or the value that a new entity has could not be stored.</summary>
    public bool IsRequired(object initial) =>
        (Target is not null && !Property.IsNullable)
        || (
            !IsZeroWhenUnset
            && (
                Rules.IsRequired
                || (Get(initial) is { } value ? Codec.Choices?.Contains(value) == false : !Property.IsNullable)
            )
        );

    /// <summary>The value on an entity, or null if the entity is of a class without this field.</summary>
    public object? Get(object entity) =>
        Owner.IsInstanceOfType(entity) ? Property.GetGetter().GetClrValue(entity) : null;

    /// <summary>Only for pairing: resources refer to each other, so they are linked after they are made.</summary>
    public void Link(IForeignKey reference, ResourceModel? target) => (Reference, Target) = (reference, target);

    public void Set(object entity, object? value) => _set.Value(entity, value);

    /// <summary>Reads a single entity value from the text that JSON would hold.</summary>
    public Parsed Parse(string text) =>
        Flat.Scalar!.Parse(text) is var parsed && parsed.Value is { } value ? Codec.ToEntity(value) : parsed;

    public string Format(object value) => Flat.Scalar!.Format(Codec.ToProto(value));

    /// <summary>The property of a row. It has a meaning only where <see cref="WhenOwner"/> holds.</summary>
    public Expression Access(Expression row) =>
        Expression.Property(
            Owner.IsAssignableFrom(row.Type) ? row : Expression.Convert(row, Owner),
            Property.PropertyInfo!
        );

    /// <summary>Adds to a condition that the row is of a class that has this field.</summary>
    public Expression WhenOwner(Expression row, Expression condition) =>
        Owner.IsAssignableFrom(row.Type) ? condition : Expression.AndAlso(Expression.TypeIs(row, Owner), condition);

    private static Action<object, object?> CompileSetter(IProperty property)
    {
        var entity = Expression.Parameter(typeof(object), "entity");
        var value = Expression.Parameter(typeof(object), "value");
        var target = Expression.Property(
            Expression.Convert(entity, property.DeclaringType.ClrType),
            property.FindSetter()!
        );
        var assign = Expression.Assign(target, Expression.Convert(value, property.ClrType));
        return Expression.Lambda<Action<object, object?>>(assign, entity, value).Compile();
    }
}
