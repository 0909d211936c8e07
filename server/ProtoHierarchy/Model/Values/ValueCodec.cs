using Microsoft.EntityFrameworkCore.Storage.ValueConversion;

namespace ProtoHierarchy.Model.Values;

/// <summary>Converts one value, or one item of a list, between its protobuf type and its entity type.</summary>
/// <param name="ProtoType">The type in the message.</param>
/// <param name="EntityType">The type in the entity, without <see cref="Nullable{T}"/>.</param>
/// <param name="TypedToProto">A <c>Func</c> between those two, for compiled code to call without boxing.</param>
/// <param name="ToProto">The same on boxed values.</param>
/// <param name="ToEntity">The reverse, which refuses what no store could keep exactly.</param>
internal sealed record ValueCodec(
    Type ProtoType,
    Type EntityType,
    Delegate? TypedToProto,
    Func<object, object> ToProto,
    Func<object, Parsed> ToEntity
)
{
    /// <summary>Every value in order, for the types that sort by rank: enums and bool.</summary>
    public IReadOnlyList<object>? Choices { get; init; }

    /// <summary>Set if callers see the value as this converter stores it, since its own type is not supported.</summary>
    public ValueConverter? Converter { get; init; }

    /// <summary>Whether some database keeps its values less exactly.</summary>
    public bool MayBeRounded { get; init; }

    /// <summary>Whether it is an enum value that the proto has no name for.</summary>
    public bool IsUnnamed(object value) => Choices?.Contains(value) == false;

    public static ValueCodec Of<TProto, TEntity>(Func<TEntity, TProto> toProto, Func<TProto, Parsed> toEntity)
        where TProto : notnull =>
        new(
            typeof(TProto),
            typeof(TEntity),
            toProto,
            value => toProto((TEntity)value),
            value => toEntity((TProto)value)
        );
}
