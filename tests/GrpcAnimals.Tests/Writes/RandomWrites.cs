namespace GrpcAnimals.Tests;

/// <summary>Makes seeded writes to the rows of one resource, with values that it takes from each other, and checks what each changes.</summary>
/// <param name="host">Serves them.</param>
/// <param name="read">Gives all that is stored.</param>
/// <param name="entity">The name of their base class.</param>
/// <param name="path">That of their collection.</param>
internal sealed class RandomWrites(SampleHost host, Func<Task<HashSet<StoredCell>>> read, string entity, string path)
{
    public string Discriminator { get; init; } = "class";

    /// <summary>The keys of an answer that no update may change.</summary>
    public string[] Fixed { get; init; } = [];

    public bool HasPut { get; init; } = true;

    public string[] Stamps { get; init; } = ["Etag"];

    /// <summary>Parts of the names of the columns that a change of class may reach.</summary>
    public string[] OfSubclasses { get; init; } = [];

    /// <summary>Those that a row can change between.</summary>
    public string[] Classes { get; init; } = [];

    /// <summary>Where a field is stored, if its name does not tell.</summary>
    public Dictionary<string, string> Columns { get; init; } = [];

    public async Task RunAsync(List<string> ids, int steps, int seed)
    {
        var (random, before, changes) = (new Random(seed), await read(), 0);
        for (var step = 0; step <= steps; step++)
        {
            var id = ids[random.Next(ids.Count)];
            var (url, row) = ($"{path}/{id}", await GetAsync(id));
            var other = await GetAsync(ids[random.Next(ids.Count)]);
            var named = FieldsOf(row, other).Where(_ => random.Next(3) == 0).ToList();
            var differing = named.FindAll(field => !JsonNode.DeepEquals(row[field], other[field]));
            var (type, kind) = ($"{row[Discriminator]}", step == steps ? -1 : random.Next(4));
            (Answer Answer, Func<StoredCell, bool> MayChange) write = kind switch
            {
                -1 => (await host.DeleteAsync(url), _ => true),
                0 => (await ReplaceAsync(url, row.ToJsonString()), _ => false),
                1 => (await ReplaceAsync(url, With(row, other, named)), cell => IsOf(cell, differing)),
                2 when Classes.Contains(type) && random.GetItems(Classes, 1)[0] is var next => (
                    await host.PostAsync($"{url}:reclassify", $$"""{"{{Discriminator}}":"{{next}}"}"""),
                    cell => next != type && IsOfClass(cell)
                ),
                _ => (await host.PatchAsync(url, With([], other, named)), cell => IsOf(cell, differing)),
            };

            write.Answer.Expect(kind < 0 ? 204 : 200);
            var after = await read();
            var changed = before.Beside(after);
            Assert.All(changed, cell =>
                Assert.True(
                    cell.Owners.Contains($"[{entity} {id}]", StringComparison.OrdinalIgnoreCase)
                        && write.MayChange(cell),
                    $"Step {step}, of kind {kind}, named {string.Join(", ", differing)} of {row.ToJsonString()} and changed {cell}."
                )
            );
            (before, changes) = (after, changes + (changed.Count > 0 ? 1 : 0));
        }

        Assert.InRange(changes, steps / 6, steps);
    }

    private static string With(JsonObject row, JsonObject other, List<string> fields)
    {
        var body = (JsonObject)row.DeepClone();
        fields.ForEach(field => body[field] = other[field]?.DeepClone());
        return body.ToJsonString();
    }

    private static bool Has(string name, string part) => name.Contains(part, StringComparison.OrdinalIgnoreCase);

    private Task<Answer> ReplaceAsync(string url, string body) =>
        HasPut ? host.PutAsync(url, body) : host.PatchAsync(url, body);

    private async Task<JsonObject> GetAsync(string id) =>
        (await host.GetAsync($"{path}/{id}").ExpectAsync(200)).Json.AsObject();

    private IEnumerable<string> FieldsOf(JsonObject row, JsonObject other) =>
        row.Concat(other)
            .Select(pair => pair.Key)
            .Except([Discriminator, "id", "etag", .. Fixed])
            .Where(field =>
                JsonNode.DeepEquals(row[Discriminator], other[Discriminator])
                || !OfSubclasses.Append("restorer").Any(part => Has(field, part))
            );

    private bool IsOf(StoredCell cell, List<string> fields) =>
        fields.Exists(field =>
            Stamps.Contains(cell.Column)
            || (
                Columns.GetValueOrDefault(field, field.Replace("Id", "").TrimEnd('s')) is var name
                && (Has(cell.Column, name) || Has(cell.Table, name))
            )
        );

    /// <summary>A row that moves to another table has its values there.</summary>
    private bool IsOfClass(StoredCell cell) =>
        cell.Column == "Discriminator"
        || Stamps.Contains(cell.Column)
        || OfSubclasses.Any(part => Has(cell.Column, part))
        || (cell.Table != entity && Classes.Contains(cell.Table));
}
