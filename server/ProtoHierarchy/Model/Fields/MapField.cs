using System.Collections;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Fields;

/// <summary>A dictionary with string keys, which is replaced whole.</summary>
internal sealed class MapField(FlatField flat, Member member, ValueCodec codec) : FieldModel(flat, member)
{
    private readonly Type _entry = Sequences.ItemOf(member.ClrType)!;

    public override ValueCodec Codec { get; } = codec;

    /// <summary>The type of a dictionary's values, or null if it is no dictionary with string keys.</summary>
    public static Type? ValuesOf(Type type) =>
        Sequences.ItemOf(type) is { Name: "KeyValuePair`2", GenericTypeArguments: [var key, var value] }
        && key == typeof(string)
            ? value
            : null;

    public static FieldModel? Pair(FlatField flat, Member member, TimeZoneInfo? zone, out string? problem)
    {
        if (
            ValuesOf(member.ClrType) is not { } values
            || (member.CanBeGiven && !Sequences.CanCreate(member.StoredType))
        )
        {
            problem = "a map needs a dictionary with string keys.";
            return null;
        }

        return ValueCodecs.Find(Scalar.ValuesOf(flat.Descriptor), values, column: null, out problem) is { } codec
            ? new MapField(flat, member, codec.In(zone, member.Column))
            : null;
    }

    public override Parsed ToEntity(object sent)
    {
        var entries = new List<object>();
        foreach (DictionaryEntry entry in sent as IDictionary ?? new Hashtable())
        {
            var key = (string)entry.Key;
            var value = key.Contains('\0')
                ? Parsed.Refused("must not have a NUL character in its key.")
                : Codec.ToEntity(entry.Value!);
            if (value.Value is null)
            {
                return Parsed.Refused($"item {Wording.Quote(key)} {value.Problem}");
            }

            entries.Add(Activator.CreateInstance(_entry, key, value.Value)!);
        }

        return new(Sequences.Create(Member.StoredType, entries));
    }

    public override void Show(object value, IMessage message)
    {
        foreach (var (key, item) in EntriesOf(value))
        {
            Flat.EntriesIn(message)[key] = Codec.ToProto(item ?? throw UnknownValue.In(Flat, "a null value"));
        }
    }

    public override IEnumerable<object> UnnamedIn(object value) =>
        EntriesOf(value).Select(entry => entry.Value).OfType<object>().Where(Codec.IsUnnamed);

    /// <summary>By key, since a database need not keep their order.</summary>
    private IEnumerable<(string Key, object? Value)> EntriesOf(object dictionary) =>
        ((IEnumerable)dictionary)
            .Cast<object>()
            .Select(entry =>
                (Key: (string)_entry.GetProperty("Key")!.GetValue(entry)!, _entry.GetProperty("Value")!.GetValue(entry))
            )
            .OrderBy(entry => entry.Key, StringComparer.Ordinal);
}
