using Google.Protobuf;

namespace GrpcAnimals.Tests;

/// <summary>
/// One tenant, calling at random and checking each answer against its own record of its rows. It aims at the other
/// tenant's ids as often as at its own, and by that record they do not exist.
/// </summary>
internal sealed partial class TenantModel(SampleHost host, string tenant, int seed) : IDisposable
{
    private readonly TenantCaller _caller = new(host, tenant);
    private readonly RandomAnimals _random = new(seed);
    private readonly SortedDictionary<long, Row> _animals = [];
    private readonly SortedDictionary<long, string> _shelters = [];
    private readonly Dictionary<string, long> _requestIds = [];
    private readonly Dictionary<string, long> _externalIds = [];
    private readonly Queue<Func<Task>> _steps = [];
    private int _names;

    public HashSet<string> Succeeded { get; } = [];

    private long AnimalId => PickId(_animals.Keys, 80);

    private long ShelterId => PickId(_shelters.Keys, 16);

    private string NewName => $"{tenant}{_names++}";

    /// <summary>It makes the calls in a random order, each once before any comes again.</summary>
    public Task StepAsync()
    {
        if (_steps.Count == 0)
        {
            Func<Task>[] steps =
            [
                CreateAsync,
                CreateOnceAsync,
                BatchCreateAsync,
                UpsertAsync,
                CreateShelterAsync,
                GetAsync,
                ListAsync,
                StreamAsync,
                UpdateAsync,
                ReclassifyAsync,
                DeleteAsync,
                BatchDeleteAsync,
                UndeleteAsync,
                AggregateAsync,
                BatchUpdateAsync,
                AggregateSheltersAsync,
                BatchUpdateSheltersAsync,
                GetShelterAsync,
                ListSheltersAsync,
                UpdateShelterAsync,
                DeleteShelterAsync,
            ];
            _random.Random.Shuffle(steps);
            Array.ForEach(steps, _steps.Enqueue);
        }

        return _steps.Dequeue()();
    }

    public async Task StreamAsync()
    {
        var all = await CallAsync(
            "OK",
            "StreamAnimals",
            new StreamAnimalsRequest { ShowDeleted = true },
            "GET /animals:stream?showDeleted=true"
        );
        AssertRows(_animals.Keys, all);
    }

    public async Task ListSheltersAsync()
    {
        var request = new ListSheltersRequest { View = View.Full };
        var page = (await CallAsync("OK", "ListShelters", request, "GET /shelters?view=FULL"))!["shelters"]!.AsArray();
        Assert.Equal(_shelters.Keys, page.Select(IdOf));
        Assert.All(page, AssertShelter);
    }

    public void Dispose() => _caller.Dispose();

    private static long IdOf(JsonNode? row) => (long)row!["id"]!;

    private static string When(bool allowed, string otherwise = "NOT_FOUND") => allowed ? "OK" : otherwise;

    private long PickId(IEnumerable<long> own, int most) =>
        own.Any() && _random.Pick(true, false) ? _random.Pick([.. own]) : _random.Random.Next(1, most);

    private bool IsLive(long id) => _animals.GetValueOrDefault(id) is { IsDeleted: false };

    private IEnumerable<long> LiveIn(long? shelter) =>
        _animals.Keys.Where(id => IsLive(id) && (shelter is null || _animals[id].Shelter == shelter));

    private Animal NewAnimal() =>
        _random.Pick(new Animal { Name = NewName, Bird = new() }, new Animal { Name = NewName, Dog = new() });

    private async Task<JsonNode?> CallAsync(
        string expected,
        string method,
        IMessage request,
        string route,
        IMessage? body = null
    )
    {
        // A protocol on which the method has yet to succeed comes first.
        var overGrpc =
            !Succeeded.Contains($"{method} {true}")
            || (Succeeded.Contains($"{method} {false}") && _random.Pick(true, false));
        var (reason, json) = await _caller.CallAsync(overGrpc, method, request, route, body);
        Assert.True(
            expected.Split('|').Contains(reason),
            $"{tenant}: {method} {request} gave {reason} {json}, not {expected}\n{string.Join('\n', host.Log.Warnings)}"
        );
        if (json is not null)
        {
            Succeeded.Add($"{method} {overGrpc}");
        }

        return json;
    }

    private void Add(Animal sent, JsonNode? created, long? shelter = null)
    {
        _animals.Add(
            IdOf(created),
            new(sent.Name, sent.KindCase.ToString(), sent.HasShelterId ? sent.ShelterId : shelter)
        );
        AssertRow(created);
    }

    private void AssertRow(JsonNode? row) =>
        Assert.Equal(
            _animals.GetValueOrDefault(IdOf(row)),
            new Row(
                (string)row!["name"]!,
                (string)row["class"]!,
                (long?)row["shelterId"],
                row["deleteTime"] is not null
            )
        );

    private void AssertRows(IEnumerable<long> ids, JsonNode? rows)
    {
        Assert.Equal(ids, (rows?.AsArray() ?? []).Select(IdOf));
        Assert.All(rows?.AsArray() ?? [], AssertRow);
    }

    private void AssertShelter(JsonNode? shelter)
    {
        Assert.Equal(_shelters.GetValueOrDefault(IdOf(shelter)), (string?)shelter!["name"]);
        AssertRows(LiveIn(IdOf(shelter)), shelter["animals"]);
    }

    private sealed record Row(string Name, string Class, long? Shelter, bool IsDeleted = false);
}
