using System.Text.Json;
using Google.Protobuf;

namespace ProtoHierarchy.FlatJson;

/// <summary>Reads flat JSON into messages, and collects all that is wrong rather than stop at the first.</summary>
internal sealed class FlatReader(ICollection<FieldViolation> violations)
{
    /// <summary>Past this many, a body is not worth reading on, and the answer would only grow.</summary>
    public const int MostViolations = 2000;

    /// <summary>No request takes a list this long, so it is refused before it fills memory with messages.</summary>
    private const int MostObjects = 10_000;

    /// <summary>The known keys so far of each object that is being read, the outermost first.</summary>
    private readonly List<string> _seen = [];

    private int _objects;

    /// <summary>Whether an object must name its class even where the base can have instances.</summary>
    public bool NeedsClass { get; init; }

    public IMessage Read(FlatMessage shape, JsonElement json, Place path, Edit? edit = null)
    {
        if (json.ValueKind != JsonValueKind.Object)
        {
            Refuse(path == "" ? "body" : path, $"must be a JSON object, not {Describe(json)}.");
            return shape.Root.CreateMessage();
        }

        var type = shape.Discriminator is null ? shape.Root : ReadClass(shape, json, path, edit);
        var message = (type ?? shape.Root).CreateMessage();
        var start = _seen.Count;
        foreach (var property in json.EnumerateObject())
        {
            if (violations.Count >= MostViolations)
            {
                break;
            }

            var key = TextOrNull(property, static property => property.Name) ?? "\uFFFD";
            var fields = shape.FieldsNamed(key);
            if (fields.Length == 0 && key != shape.Discriminator)
            {
                var known = (type?.Fields ?? shape.Fields)
                    .Where(field => !field.IsOutputOnly)
                    .Select(field => field.Name);
                var choices = string.Join(", ", known.Prepend(shape.Discriminator).OfType<string>().Distinct());
                Refuse(path.Of(Wording.Show(key)), $"is not a known field. The fields are: {choices}.");
            }
            else if (!IsFirst(start, fields.Length == 0 ? key : fields[0].Name))
            {
                Refuse(path.Of(key), "is given more than once.");
            }
            else if (fields.Length > 0 && (type is not null || fields[0].Owner == shape.Root))
            {
                ReadKey(message, type ?? shape.Root, key, property.Value, path, edit);
            }
            else if (fields.Length > 0 && edit is { ClassIsOptional: true })
            {
                edit.Deferred.Add((key, property.Value.Clone()));
            }
        }

        _seen.RemoveRange(start, _seen.Count - start);
        return message;
    }

    /// <summary>Reads one key, which some class of the hierarchy has, into a message of class <paramref name="type"/>.</summary>
    public void ReadKey(IMessage message, FlatClass type, string key, JsonElement json, Place path, Edit? edit)
    {
        var fields = type.Message.FieldsNamed(key);
        var field = type.OwnAmong(fields);
        var at = path.Of(key);
        if (field is null && json.ValueKind != JsonValueKind.Null)
        {
            violations.Add(new($"{at}", Wording.OtherClass($"{at}", fields, type)));
        }

        if (field is { NestsRows: true } && (field.IsOutputOnly || edit is { MayCreate: false }))
        {
            // No write stores these. A blank one stands for any that the caller may expect it to, so that it can refuse.
            if (HasRow(json, mustBeNew: edit is { MayCreate: false }))
            {
                field.SetValue(message, field.Nested.Root.CreateMessage());
            }

            return;
        }

        var isChecked = edit is not null && field?.Name is "id" or "etag" && json.ValueKind != JsonValueKind.Null;
        if (field is null || (field.IsOutputOnly && !isChecked))
        {
            return;
        }

        if (json.ValueKind != JsonValueKind.Null)
        {
            ReadValues(message, field, json, at, edit);
        }

        if (edit is not null && field.GetValue(message) is null)
        {
            edit.Emptied.Add(field);
        }
    }

    private static bool HasRow(JsonElement json, bool mustBeNew) =>
        json.ValueKind == JsonValueKind.Array
            ? json.EnumerateArray().Any(item => HasRow(item, mustBeNew))
            : json.ValueKind == JsonValueKind.Object
                && (!mustBeNew || ValueOf("id", json).ValueKind is JsonValueKind.Undefined or JsonValueKind.Null);

    private bool IsFirst(int start, string key)
    {
        var isFirst = _seen.IndexOf(key, start) < 0;
        if (isFirst)
        {
            _seen.Add(key);
        }

        return isFirst;
    }

    private void ReadValues(IMessage message, FlatField field, JsonElement json, Place at, Edit? edit)
    {
        if (field.Descriptor.IsMap)
        {
            ReadEntries(message, field, json, at);
        }
        else if (edit is not null && field is { Scalar: null, Descriptor.IsRepeated: false })
        {
            field.SetValue(
                message,
                Read(field.Nested, json, at, edit.Parts[field] = new() { ClassIsOptional = false })
            );
        }
        else if (!field.Descriptor.IsRepeated)
        {
            ReadValue(message, field, json, at);
        }
        else if (json.ValueKind != JsonValueKind.Array)
        {
            Refuse(at, $"must be a JSON array, not {Describe(json)}.");
        }
        else if (field.Scalar is null && (_objects += json.GetArrayLength()) > MostObjects)
        {
            Refuse(at, $"has {json.GetArrayLength()} items, which is too many for one request.");
        }
        else
        {
            Place list = at.ToString();
            foreach (
                var (index, item) in json.EnumerateArray().Index().TakeWhile(_ => violations.Count < MostViolations)
            )
            {
                if (edit is { KeepsItems: true } && field.Scalar is null)
                {
                    var edits = edit.Items.GetValueOrDefault(field) ?? (edit.Items[field] = []);
                    edits.Add(new() { ClassIsOptional = edit.ClassIsOptional, MayCreate = edit.MayCreate });
                    field.SetValue(message, Read(field.Nested, item, list.Of(index), edits[^1]));
                }
                else
                {
                    ReadValue(message, field, item, list.Of(index));
                }
            }
        }
    }

    /// <summary>System.Text.Json accepts an escaped half of a surrogate pair, and throws only when it is read.</summary>
    private static string? TextOrNull<T>(T source, Func<T, string?> read)
    {
        try
        {
            return read(source);
        }
        catch (InvalidOperationException)
        {
            return null;
        }
    }

    private static string Describe(JsonElement json) =>
        json.ValueKind switch
        {
            JsonValueKind.Object => "an object",
            JsonValueKind.Array => "an array",
            _ => Wording.Show(TextOrNull(json, static json => json.GetRawText()) ?? "broken text"),
        };

    /// <summary>The first. TryGetProperty gives the last, and throws for a broken key before it.</summary>
    private static JsonElement ValueOf(string key, JsonElement json)
    {
        foreach (var property in json.EnumerateObject())
        {
            if (TextOrNull(property, static property => property.Name) == key)
            {
                return property.Value;
            }
        }

        return default;
    }

    private static bool HasSubclassKey(FlatMessage shape, JsonElement json) =>
        json.EnumerateObject()
            .Any(property =>
                shape.FieldsNamed(TextOrNull(property, static property => property.Name) ?? "") is [var field, ..]
                && field.Owner != shape.Root
            );

    private FlatClass? ReadClass(FlatMessage shape, JsonElement json, Place path, Edit? edit)
    {
        var key = shape.Discriminator!;
        var value = ValueOf(key, json);
        if (value.ValueKind == JsonValueKind.Undefined)
        {
            if (edit is { ClassIsOptional: true })
            {
                return null;
            }

            // A caller from before the first subclass names none.
            if (shape.Root.IsConcrete && !NeedsClass && !HasSubclassKey(shape, json))
            {
                return shape.Root;
            }

            Refuse(path.Of(key), $"is required. It must be one of {shape.ClassChoices}.");
            return null;
        }

        var name = value.ValueKind == JsonValueKind.String ? TextOrNull(value, static json => json.GetString()) : null;
        if (shape.FindClass(name ?? "") is not { IsConcrete: true } type)
        {
            Refuse(path.Of(key), $"must be one of {shape.ClassChoices}, not {Describe(value)}.");
            return null;
        }

        edit?.Class = type;
        return type;
    }

    private void ReadEntries(IMessage message, FlatField field, JsonElement json, Place at)
    {
        if (json.ValueKind != JsonValueKind.Object)
        {
            Refuse(at, $"must be a JSON object, not {Describe(json)}.");
            return;
        }

        var entries = field.EntriesIn(message);
        foreach (var entry in json.EnumerateObject().TakeWhile(_ => violations.Count < MostViolations))
        {
            var key = TextOrNull(entry, static entry => entry.Name);
            var place = $"{at}[{Wording.Quote(key ?? "\uFFFD")}]";
            if (key is null || entries.Contains(key))
            {
                Refuse(place, key is null ? "needs a key that is valid Unicode." : "is given more than once.");
            }
            else if (Parse(field, entry.Value, place) is { } value)
            {
                entries[key] = value;
            }
        }
    }

    private void ReadValue(IMessage message, FlatField field, JsonElement json, Place at)
    {
        if (Parse(field, json, at) is { } value)
        {
            field.SetValue(message, value);
        }
    }

    private object? Parse(FlatField field, JsonElement json, Place at)
    {
        var parsed = (field.Scalar, json.ValueKind) switch
        {
            (null, _) => new Parsed(Read(field.Nested, json, at)),
            ({ JsonType: "boolean" }, JsonValueKind.True or JsonValueKind.False) => new Parsed(json.GetBoolean()),
            ({ AcceptsNumber: true } scalar, JsonValueKind.Number) => scalar.Parse(json.GetRawText()),
            ({ } scalar, JsonValueKind.String) => TextOrNull(json, static json => json.GetString()) is { } text
                ? scalar.Parse(text)
                : Parsed.Refused("must be valid Unicode, and has a lone surrogate."),
            ({ } scalar, _) => Parsed.Refused($"must be {scalar.Expected}, not {Describe(json)}."),
        };
        if (parsed.Problem is { } problem)
        {
            Refuse(at, problem);
        }

        return parsed.Value;
    }

    private void Refuse(Place field, string problem) => violations.Add(new($"{field}", $"{field} {problem}"));
}
