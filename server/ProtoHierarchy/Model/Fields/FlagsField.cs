using System.Numerics;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Fields;

/// <summary>A <c>[Flags]</c> enum, as the list of the flags that are set.</summary>
internal sealed class FlagsField(FlatField flat, Member member, ValueCodec codec) : FieldModel(flat, member)
{
    public override ValueCodec Codec { get; } = codec;

    /// <summary>The database has no bits to test in an enum that is kept as text.</summary>
    public override Comparability Comparability { get; } =
        member.Column is { } column && column.GetTypeMapping().Converter?.ProviderClrType != typeof(string)
            ? Comparability.Equality
            : Comparability.None;

    public override Parsed WhenUnset => Member.IsNullable ? new(null) : base.WhenUnset;

    public static bool Fits(Type type) => type.WithoutNull().IsDefined(typeof(FlagsAttribute), inherit: false);

    public static FieldModel? Pair(FlatField flat, Member member, out string? problem) =>
        ValueCodecs.Find(flat.Descriptor, member.ClrType, column: null, out problem) is { } codec
            ? new FlagsField(flat, member, codec)
            : null;

    public override Parsed ToEntity(object sent) =>
        IfStorable(
            ToItems(sent, Codec.ToEntity, flags =>
                ToFlag(flags.Aggregate(0L, (all, flag) => all | EnumCodec.NumberOf(flag)))
            )
        );

    /// <summary>A filter sends one flag through the converter, where a write sends only the whole set.</summary>
    public override Parsed Parse(string text) => IfStorable(base.Parse(text));

    public override void Show(object value, IMessage message)
    {
        foreach (var flag in Split(value))
        {
            Flat.SetValue(message, Codec.ToProto(flag));
        }
    }

    public override IEnumerable<object> UnnamedIn(object value) => Split(value).Where(Codec.IsUnnamed);

    private Parsed IfStorable(Parsed parsed) =>
        parsed.Value is { } set && Member.Column?.GetTypeMapping().AsStored(set) is { Value: null }
            ? Parsed.Refused("is a set of flags that its column cannot hold.")
            : parsed;

    private object ToFlag(long bits) => Enum.ToObject(Codec.EntityType, bits);

    /// <summary>The smallest named flags that make it up, and then each bit that has no name.</summary>
    private IEnumerable<object> Split(object value)
    {
        var all = EnumCodec.NumberOf(value);
        var rest = all;
        var named = Codec.Choices!.Select(EnumCodec.NumberOf).OrderBy(bits => BitOperations.PopCount((ulong)bits));
        foreach (
            var bits in named.Concat(Enumerable.Range(0, 64).Select(place => 1L << place)).TakeWhile(_ => rest != 0)
        )
        {
            if ((rest & bits) != 0 && (all & bits) == bits)
            {
                rest &= ~bits;
                yield return ToFlag(bits);
            }
        }
    }
}
