using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Fields;

/// <summary>Chooses the kind of a field that holds no objects.</summary>
internal static class FieldKinds
{
    /// <summary>With a <paramref name="problem"/>, the two do not fit, whatever is returned.</summary>
    public static FieldModel? Pair(FlatField flat, Member member, TimeZoneInfo? zone, out string? problem) =>
        member switch
        {
            Key key => IdField.Pair(flat, key, out problem),
            _ when flat.Descriptor.IsMap => MapField.Pair(flat, member, zone, out problem),
            _ when !flat.Descriptor.IsRepeated => ScalarField.Pair(flat, member, zone, out problem),
            _ when FlagsField.Fits(member.ClrType) => FlagsField.Pair(flat, member, out problem),
            _ => ListField.Pair(flat, member, zone, out problem),
        };

    /// <summary>The type that a field for this member would have, as a proto writes it. Null if there is none.</summary>
    public static string? TypeFor(Member member)
    {
        var type = member.ClrType.WithoutNull();
        if (MapField.ValuesOf(type) is { } values && ValueCodecs.ProtoNameFor(values, column: null) is { } value)
        {
            return $"map<string, {value}>";
        }

        if (FlagsField.Fits(type))
        {
            return $"repeated {type.Name}";
        }

        if (
            Sequences.ItemOf(type) is { } item
            && ValueCodecs.ProtoNameFor(item, member.Column?.GetElementType()) is { } each
        )
        {
            return $"repeated {each}";
        }

        return ValueCodecs.ProtoNameFor(type, member.Column) is { } single
            ? (single.Contains('.') || type.IsEnum ? single : $"optional {single}")
            : null;
    }
}
