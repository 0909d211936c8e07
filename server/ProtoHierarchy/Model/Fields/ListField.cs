using System.Collections;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Fields;

/// <summary>A collection of numbers, texts, times or enum values, which is replaced whole.</summary>
internal sealed class ListField(FlatField flat, Member member, ValueCodec codec) : FieldModel(flat, member)
{
    public override ValueCodec Codec { get; } = codec;

    /// <summary>What a converter makes of a list is one value to the database.</summary>
    public override Comparability Comparability { get; } =
        member.Column is { IsPrimitiveCollection: true } column && column.GetValueConverter() is null
            ? (codec.EntityType == typeof(byte[]) ? Comparability.Presence : Comparability.Equality)
            : Comparability.None;

    public static FieldModel? Pair(FlatField flat, Member member, TimeZoneInfo? zone, out string? problem)
    {
        if (
            Sequences.ItemOf(member.ClrType) is not { } item
            || (member.CanBeGiven && !Sequences.CanCreate(member.StoredType))
        )
        {
            problem = "a repeated field needs an array, a list, a set or a [Flags] enum.";
            return null;
        }

        return ValueCodecs.Find(flat.Descriptor, item, member.Column?.GetElementType(), out problem) is { } codec
            ? new ListField(flat, member, codec.In(zone, member.Column))
            : null;
    }

    public override Parsed ToEntity(object sent) =>
        ToItems(sent, Codec.ToEntity, items => Sequences.Create(Member.StoredType, items));

    public override void Show(object value, IMessage message)
    {
        foreach (var item in (IEnumerable)value)
        {
            Flat.SetValue(message, Codec.ToProto(item ?? throw UnknownValue.In(Flat, "a null item")));
        }
    }

    public override IEnumerable<object> UnnamedIn(object value) =>
        ((IEnumerable)value).OfType<object>().Where(Codec.IsUnnamed);
}
