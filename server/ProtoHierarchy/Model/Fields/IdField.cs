using Google.Protobuf.Reflection;
using ProtoHierarchy.Model.Keys;

namespace ProtoHierarchy.Model.Fields;

/// <summary>A key or a foreign key as one string, as it must be if it has several parts.</summary>
internal sealed class IdField(FlatField flat, Key key) : FieldModel(flat, key)
{
    private readonly FieldRules[] _partRules = [.. key.Parts.Select(part => new FieldRules(part))];

    public override Comparability Comparability => Comparability.Equality;

    public static FieldModel? Pair(FlatField flat, Key key, out string? problem)
    {
        problem = flat.Descriptor is { FieldType: FieldType.String, IsRepeated: false }
            ? null
            : "a key of several parts needs a string.";
        return new IdField(flat, key);
    }

    public override Parsed Parse(string text) => key.Text.Parse(text);

    public override Parsed ToEntity(object sent)
    {
        var parsed = Parse((string)sent);
        var broken = (parsed.Value as RowId)
            ?.Parts.Select((part, index) => _partRules[index].Check(part, entity: null, $"part {index + 1}"))
            .FirstOrDefault(problem => problem is not null);
        return broken is null ? parsed : Parsed.Refused(broken);
    }

    public override void Show(object value, IMessage message) => Flat.SetValue(message, value.ToString()!);
}
