using System.Text.Json;

namespace GrpcAnimals.Cli;

/// <summary>Reads records from a JSON array, from JSON Lines, or from an array inside an object.</summary>
internal static class JsonSource
{
    private const int MostLists = 100;

    private static readonly string[] s_listNames =
    [
        "ANIMALS",
        "PETS",
        "DOGS",
        "BIRDS",
        "DATA",
        "RESULTS",
        "RECORDS",
        "ITEMS",
        "ROWS",
        "FEATURES",
        "VALUE",
    ];

    /// <summary>Whether it starts with an object, or with an array that could hold one. A CSV title may start with [.</summary>
    public static bool Recognises(TextDecoding text)
    {
        using var reader = text.Read();
        var head = new char[4096];
        var start = head.AsSpan(0, reader.ReadBlock(head)).TrimStart();
        return start is ['{', ..] or ['/', '/' or '*', ..]
            || (start is ['[', .. var rest] && rest.TrimStart() is [] or ['{' or ']' or '[' or '"' or '/', ..]);
    }

    public static Source Read(TextDecoding text, string? named, Func<string, bool> isKnown, Terminal terminal)
    {
        var path = FindRecords(text, named, isKnown);
        if (path is not null && named is null)
        {
            terminal.Note($"The records are those in \"{path}\".");
        }

        return new(Header: null, Rows(text, path));
    }

    private static IEnumerable<JsonValues.Item> Items(TextDecoding text, bool entersObjects)
    {
        using var utf8 = text.ReadAsUtf8();
        var values = new JsonValues(utf8, entersObjects);
        while (values.Next() is { } item)
        {
            using (item.Value)
            {
                yield return item;
            }
        }
    }

    private static IEnumerable<SourceRow> Rows(TextDecoding text, string? path)
    {
        // Several objects may follow each other, as pages do.
        var hasList = false;
        foreach (var item in Items(text, entersObjects: path is not null))
        {
            hasList |= item.IsInArray && item.Path == path;
            if (item.Value is not null && (path is null || (item.IsInArray && item.Path == path)))
            {
                yield return ToRow(item.Line, item.Value.RootElement);
            }
            else if (path is not null && item.Path.Length == 0)
            {
                if (!hasList)
                {
                    yield return new(item.Line, [], $"it has no \"{path}\", as the first object has.");
                }

                hasList = false;
            }
        }
    }

    /// <summary>The path of the array that holds the records, or null if the outermost values are the records.</summary>
    private static string? FindRecords(TextDecoding text, string? named, Func<string, bool> isKnown)
    {
        var (lists, own, isRecord) = (new Dictionary<string, int>(), 0, false);
        foreach (
            var (_, path, isInArray, value) in Items(text, entersObjects: true).TakeWhile(item => item.Path.Length > 0)
        )
        {
            if (!isInArray)
            {
                own += !path.Contains('.') && isKnown(path) ? 1 : 0;
                isRecord |=
                    !path.Contains('.')
                    && value!.RootElement.ValueKind == JsonValueKind.String
                    && ValueWords.IsSpecies(value.RootElement.GetRawText())
                    && isKnown(path);
            }
            else if (lists.Count < MostLists || lists.ContainsKey(path))
            {
                var known = value is null ? 0 : ToRow(0, value.RootElement).Cells.Count(cell => isKnown(cell.Column));
                var usual =
                    s_listNames.Contains(Shapes.Key(path.Split('.')[^1]))
                    && value?.RootElement.ValueKind is null or JsonValueKind.Object
                        ? 1
                        : 0;
                lists[path] = Math.Max(lists.GetValueOrDefault(path), known + usual);
            }
        }

        var likely = lists.Where(list => !isRecord && list.Value > own).OrderByDescending(list => list.Value).ToList();
        var least = Math.Min(likely.FirstOrDefault().Value, 2);
        likely.RemoveAll(list => list.Value < least);
        if (named is null ? likely.Count <= 1 : lists.ContainsKey(named))
        {
            return named ?? likely.Select(list => list.Key).FirstOrDefault();
        }

        throw new UserException(
            named is null
                ? $"Several lists may hold animals: {Words.Quoted(likely.Select(list => list.Key))}. Import each with --records."
                : $"--records names \"{named}\", which is not a list in the file's outermost object."
        )
        {
            Fixes = [.. likely.Take(1).Select(list => new Fix("--records", list.Key))],
        };
    }

    private static SourceRow ToRow(long line, JsonElement json)
    {
        try
        {
            return json.ValueKind == JsonValueKind.Object
                ? new(line, [.. Properties(json).Select(ToCell)])
                : new(line, [], "an animal must be a JSON object.");
        }
        catch (InvalidOperationException)
        {
            return new(line, [], "it has half of a surrogate pair, which is not valid Unicode.");
        }
    }

    /// <summary>JSON:API, ArcGIS, GeoJSON and Airtable keep a record's values one level down, beside its id.</summary>
    private static IEnumerable<JsonProperty> Properties(JsonElement json)
    {
        var all = json.EnumerateObject().ToList();
        var inner = all.FindAll(property =>
            property is { Name: "attributes" or "properties" or "fields", Value.ValueKind: JsonValueKind.Object }
        );
        var isEnvelope = all.TrueForAll(property =>
            property.Value.ValueKind is JsonValueKind.Object or JsonValueKind.Null
            || property.Name is "id" or "createdTime"
            || (property.Name == "type" && !ValueWords.IsSpecies(property.Value.GetRawText()))
        );
        return inner is [var values] && isEnvelope
            ? values
                .Value.EnumerateObject()
                .UnionBy(all.Where(property => property.Name == "id"), property => property.Name)
            : all;
    }

    /// <summary>An outcome that is an object is the word for its type. Any other with something in it is shown as it is.</summary>
    private static Cell ToOutcome(string column, JsonElement value)
    {
        var parts = value.ValueKind == JsonValueKind.Object ? value.EnumerateObject().ToList() : [];
        var kinds = parts.FindAll(part => Shapes.Key(part.Name) is "TYPE" or "STATUS" or "NAME" or "VALUE");
        if (kinds is [{ Value.ValueKind: JsonValueKind.String } kind])
        {
            return ToCell(kind) with { Column = column };
        }

        var isEmpty =
            value.ValueKind == JsonValueKind.Array
                ? value.GetArrayLength() == 0
                : parts.TrueForAll(part => part.Value.ValueKind == JsonValueKind.Null);
        return isEmpty ? new(column, null) : new(column, value.GetRawText(), "must be text or a number.");
    }

    private static Cell ToCell(JsonProperty property) =>
        property.Value.ValueKind switch
        {
            JsonValueKind.Object or JsonValueKind.Array when ColumnNames.IsStatus(property.Name) => ToOutcome(
                property.Name,
                property.Value
            ),
            JsonValueKind.Null => new(property.Name, null),
            JsonValueKind.String => TextDecoding.Checked(new(property.Name, property.Value.GetString())),
            JsonValueKind.Number => new(property.Name, property.Value.GetRawText()),
            JsonValueKind.True or JsonValueKind.False => new(
                property.Name,
                property.Value.GetRawText(),
                "must be text or a number."
            ),
            _ => new(property.Name, null, "must be text or a number."),
        };
}
