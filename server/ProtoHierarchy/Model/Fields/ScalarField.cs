using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Fields;

/// <summary>One number, text, time or enum value.</summary>
internal sealed class ScalarField(FlatField flat, Member member, ValueCodec codec) : FieldModel(flat, member)
{
    public override ValueCodec Codec { get; } = codec;

    public override Comparability Comparability { get; } = member.Column?.ComparabilityOf(codec) ?? Comparability.None;

    /// <summary>Without presence, an unset number or bool cannot be told from a zero or a false that was sent.</summary>
    public override bool HasNoPresence { get; } =
        !flat.Descriptor.HasPresence && codec.ProtoType is { IsValueType: true, IsEnum: false };

    public override Parsed WhenUnset => ToEntity(Activator.CreateInstance(Codec.ProtoType)!);

    public static FieldModel? Pair(FlatField flat, Member member, TimeZoneInfo? zone, out string? problem)
    {
        if (ValueCodecs.Find(flat.Descriptor, member.ClrType, member.Column, out problem) is not { } codec)
        {
            return null;
        }

        var field = new ScalarField(flat, member, codec.In(zone, member.Column));
        problem =
            member.IsNullable && field.HasNoPresence
                ? "the property can be null, so the field must be declared optional."
                : null;
        return field;
    }

    public override Parsed ToEntity(object sent) => Codec.ToEntity(sent);

    public override bool CanStore(object value) =>
        base.CanStore(value)
        && (value is not Enum || Member.Column?.GetTypeMapping().AsStored(value) is not { Value: null });

    public override void Show(object value, IMessage message) => Flat.SetValue(message, Codec.ToProto(value));

    public override IEnumerable<object> UnnamedIn(object value) => Codec.IsUnnamed(value) ? [value] : [];
}
