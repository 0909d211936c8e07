using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Keys;

/// <summary>
/// How the values of a key are written. Several parts have commas between them, and there a part's own comma or
/// tilde has a tilde before it.
/// </summary>
internal sealed partial class KeyText
{
    private readonly IReadOnlyList<IProperty> _columns;

    private KeyText(IReadOnlyList<IProperty> columns)
    {
        _columns = columns;
        Codecs = [.. _columns.Select(ValueCodecs.ForKey)];
        Comparers = [.. _columns.Select(column => column.GetKeyValueComparer())];
        IsCollated = _columns.Any(column => column.GetTypeMapping().StoredType() == typeof(string));
    }

    /// <summary>One for each part, or null where its type is not supported.</summary>
    public ValueCodec?[] Codecs { get; }

    public ValueComparer[] Comparers { get; }

    /// <summary>Whether a part is text, so that a database may take two ids for one where <see cref="RowId"/> does not.</summary>
    public bool IsCollated { get; }

    public static KeyText Of(IKey key) =>
        key.GetOrAddRuntimeAnnotationValue("ProtoHierarchy:Text", static key => new KeyText(key!.Properties), key);

    public static KeyText Of(IIndex index) =>
        index.GetOrAddRuntimeAnnotationValue(
            "ProtoHierarchy:Text",
            static index => new KeyText(index!.Properties),
            index
        );

    public string Format(object[] parts) =>
        parts is [var only]
            ? FormatPart(0, only)
            : string.Join(
                ',',
                parts.Select((part, index) => FormatPart(index, part).Replace("~", "~~").Replace(",", "~,"))
            );

    public string FormatPart(int index, object part) =>
        Codecs[index] is { } codec
            ? TimeColumns.WithTicks(Scalar.Of(codec.ProtoType)!.Format(codec.ToProto(part)), part)
            : part.ToString() ?? "";

    /// <summary>Gives a <see cref="RowId"/>.</summary>
    public Parsed Parse(string text)
    {
        string[] texts =
            _columns.Count == 1
                ? [text]
                : [.. Pattern().Match(text).Groups[1].Captures.Select(part => Escape().Replace(part.Value, "$1"))];
        if (texts.Length != _columns.Count)
        {
            var parts = string.Join(" and ", _columns.Select(column => Names.OfField(column.Name).Replace('_', ' ')));
            return Parsed.Refused($"must be the {parts}, with commas between, not {Wording.Quote(text)}.");
        }

        var values = new object[texts.Length];
        for (var index = 0; index < values.Length; index++)
        {
            var part = ParsePart(index, texts[index]);
            if (part.Value is null)
            {
                return values.Length == 1 ? part : Parsed.Refused($"part {index + 1} {part.Problem}");
            }

            values[index] = part.Value;
        }

        return new(new RowId(this, values));
    }

    public Parsed ParsePart(int index, string text) =>
        TimeColumns.ParseWithTicks(_columns[index], text, plain =>
            Scalar.Of(Codecs[index]!.ProtoType)!.Parse(plain) is var parsed && parsed.Value is { } value
                ? Codecs[index]!.ToEntity(value)
                : parsed
        );

    [GeneratedRegex(@"^((?:[^~,]|~[~,])*)(?:,(?<1>(?:[^~,]|~[~,])*))*\z")]
    private static partial Regex Pattern();

    [GeneratedRegex("~(.)")]
    private static partial Regex Escape();
}
