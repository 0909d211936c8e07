using Google.Protobuf;

namespace GrpcAnimals.Tests;

/// <summary>
/// One tenant, calling at random and checking each answer against its own record of its rows. It aims at the other
/// tenant's ids as often as at its own, and by that record they do not exist.
/// </summary>
internal sealed class TenantModel(RestHost host, string tenant, int seed) : IDisposable
{
    private readonly TenantCaller _caller = new(host, tenant);
    private readonly RandomAnimals _random = new(seed);
    private readonly SortedDictionary<long, Row> _animals = [];
    private readonly SortedDictionary<long, string> _shelters = [];
    private readonly Dictionary<string, long> _requestIds = [];
    private int _names;

    public HashSet<string> Succeeded { get; } = [];

    private long AnimalId => PickId(_animals.Keys, 80);

    private long ShelterId => PickId(_shelters.Keys, 16);

    private string NewName => $"{tenant}{_names++}";

    public Task StepAsync() =>
        _random.Pick<Func<Task>>(
            CreateAsync,
            CreateOnceAsync,
            BatchCreateAsync,
            CreateShelterAsync,
            GetAsync,
            ListAsync,
            StreamAsync,
            UpdateAsync,
            ReclassifyAsync,
            DeleteAsync,
            BatchDeleteAsync,
            UndeleteAsync,
            GetShelterAsync,
            ListSheltersAsync,
            UpdateShelterAsync,
            DeleteShelterAsync
        )();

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
        var overGrpc = _random.Pick(true, false);
        var (reason, json) = await _caller.CallAsync(overGrpc, method, request, route, body);
        Assert.True(
            expected.Split('|').Contains(reason),
            $"{tenant}: {method} {request} gave {reason} {json}, not {expected}"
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

    private async Task CreateAsync()
    {
        var animal = NewAnimal();
        animal.ShelterId = ShelterId;
        var expected = When(_shelters.ContainsKey(animal.ShelterId), "INVALID_FIELD");
        if (
            await CallAsync(
                expected,
                "CreateAnimal",
                new CreateAnimalRequest { Animal = animal },
                "POST /animals",
                animal
            ) is
            { } created
        )
        {
            Add(animal, created);
        }
    }

    /// <summary>Both tenants send the same ids with the same body. Whichever comes first has the id.</summary>
    private async Task CreateOnceAsync()
    {
        var request = new CreateAnimalRequest
        {
            Animal = new() { Name = "twin", Dog = new() },
            RequestId = $"r{_random.Random.Next(6)}",
        };
        var isOwn = _requestIds.TryGetValue(request.RequestId, out var first);
        var expected = isOwn ? When(_animals.ContainsKey(first), "REQUEST_ID_REUSED") : "OK|REQUEST_ID_REUSED";
        var created = await CallAsync(
            expected,
            "CreateAnimal",
            request,
            $"POST /animals?requestId={request.RequestId}",
            request.Animal
        );
        if (created is not null && isOwn)
        {
            Assert.Equal(first, IdOf(created));
        }
        else if (created is not null)
        {
            // If this were a replay of the other tenant's row, the next read would lack it.
            Add(request.Animal, created);
            _requestIds[request.RequestId] = IdOf(created);
            await StreamAsync();
        }
    }

    private async Task BatchCreateAsync()
    {
        var request = new BatchCreateAnimalsRequest { Animals = { NewAnimal(), NewAnimal() } };
        request.Animals[1].ShelterId = ShelterId;
        var expected = When(_shelters.ContainsKey(request.Animals[1].ShelterId), "INVALID_FIELD");
        var answer = await CallAsync(expected, "BatchCreateAnimals", request, "POST /animals:batchCreate", request);
        foreach (var (sent, created) in request.Animals.Zip(answer?["animals"]!.AsArray() ?? []))
        {
            Add(sent, created);
        }
    }

    private async Task CreateShelterAsync()
    {
        var shelter = new Shelter { Name = NewName, Animals = { NewAnimal() } };
        var created = await CallAsync(
            "OK",
            "CreateShelter",
            new CreateShelterRequest { Shelter = shelter },
            "POST /shelters",
            shelter
        );
        _shelters.Add(IdOf(created), shelter.Name);
        Add(shelter.Animals[0], created!["animals"]![0], IdOf(created));
    }

    private async Task GetAsync()
    {
        var request = new GetAnimalRequest { Id = AnimalId, ShowDeleted = _random.Pick(true, false) };
        var expected = When(request.ShowDeleted ? _animals.ContainsKey(request.Id) : IsLive(request.Id));
        if (
            await CallAsync(
                expected,
                "GetAnimal",
                request,
                $"GET /animals/{request.Id}?showDeleted={request.ShowDeleted}"
            ) is
            { } found
        )
        {
            AssertRow(found);
        }
    }

    private async Task ListAsync()
    {
        var shelter = _random.Pick<long?>(null, ShelterId);
        var request = new ListAnimalsRequest
        {
            ShowTotalSize = true,
            PageSize = 1000,
            Filter = "name:* OR id > 0",
        };
        request.ShelterId = shelter ?? 0;
        if (shelter is null)
        {
            request.ClearShelterId();
        }

        var route =
            $"GET {(shelter is null ? "" : $"/shelters/{shelter}")}/animals?showTotalSize=true&pageSize=1000&filter={request.Filter}";
        if (
            await CallAsync(
                When(shelter is null || _shelters.ContainsKey(shelter.Value)),
                "ListAnimals",
                request,
                route
            ) is
            { } page
        )
        {
            AssertRows(LiveIn(shelter), page["animals"]);
            Assert.Equal(LiveIn(shelter).Count(), (int)page["totalSize"]!);
        }
    }

    private async Task UpdateAsync()
    {
        var change = new Animal
        {
            Id = AnimalId,
            Name = NewName,
            ShelterId = ShelterId,
        };
        var expected = IsLive(change.Id) ? When(_shelters.ContainsKey(change.ShelterId), "INVALID_FIELD") : "NOT_FOUND";
        _ =
            _animals.GetValueOrDefault(change.Id)?.Class == "Bird"
                ? change.Bird = new()
                : (IMessage)(change.Dog = new());
        if (
            await CallAsync(
                expected,
                "UpdateAnimal",
                new UpdateAnimalRequest { Animal = change },
                $"PATCH /animals/{change.Id}",
                change
            ) is
            { } updated
        )
        {
            _animals[change.Id] = _animals[change.Id] with { Name = change.Name, Shelter = change.ShelterId };
            AssertRow(updated);
        }
    }

    private async Task ReclassifyAsync()
    {
        var request = new ReclassifyAnimalRequest { Id = AnimalId, Animal = NewAnimal() };
        if (
            await CallAsync(
                When(IsLive(request.Id)),
                "ReclassifyAnimal",
                request,
                $"POST /animals/{request.Id}:reclassify",
                request.Animal
            ) is
            { } changed
        )
        {
            _animals[request.Id] = _animals[request.Id] with
            {
                Name = request.Animal.Name,
                Class = request.Animal.KindCase.ToString(),
            };
            AssertRow(changed);
        }
    }

    private async Task DeleteAsync()
    {
        var request = new DeleteAnimalRequest { Id = AnimalId, Purge = _random.Pick(true, false) };
        var expected = When(request.Purge ? _animals.ContainsKey(request.Id) : IsLive(request.Id));
        if (
            await CallAsync(expected, "DeleteAnimal", request, $"DELETE /animals/{request.Id}?purge={request.Purge}")
            is not null
        )
        {
            _animals[request.Id] = _animals[request.Id] with { IsDeleted = true };
            _ = request.Purge && _animals.Remove(request.Id);
        }
    }

    private async Task BatchDeleteAsync()
    {
        var request = new BatchDeleteAnimalsRequest { Ids = { _random.Pick([.. LiveIn(null), 1]), AnimalId } };
        if (
            await CallAsync(
                When(request.Ids.All(IsLive)),
                "BatchDeleteAnimals",
                request,
                "POST /animals:batchDelete",
                request
            )
            is not null
        )
        {
            request.Ids.ToList().ForEach(id => _animals[id] = _animals[id] with { IsDeleted = true });
        }
    }

    private async Task UndeleteAsync()
    {
        var id = PickId(_animals.Keys.Where(id => !IsLive(id)), 80);
        var expected = _animals.ContainsKey(id) ? When(!IsLive(id), "NOT_DELETED") : "NOT_FOUND";
        if (
            await CallAsync(
                expected,
                "UndeleteAnimal",
                new UndeleteAnimalRequest { Id = id },
                $"POST /animals/{id}:undelete"
            ) is
            { } restored
        )
        {
            _animals[id] = _animals[id] with { IsDeleted = false };
            AssertRow(restored);
        }
    }

    private async Task GetShelterAsync()
    {
        var id = ShelterId;
        if (
            await CallAsync(
                When(_shelters.ContainsKey(id)),
                "GetShelter",
                new GetShelterRequest { Id = id },
                $"GET /shelters/{id}"
            ) is
            { } found
        )
        {
            AssertShelter(found);
        }
    }

    private async Task UpdateShelterAsync()
    {
        var change = new Shelter { Id = ShelterId, Name = NewName };
        var request = new UpdateShelterRequest { Shelter = change };
        if (
            await CallAsync(
                When(_shelters.ContainsKey(change.Id)),
                "UpdateShelter",
                request,
                $"PATCH /shelters/{change.Id}",
                change
            ) is
            { } updated
        )
        {
            _shelters[change.Id] = change.Name;
            AssertShelter(updated);
        }
    }

    private async Task DeleteShelterAsync()
    {
        var request = new DeleteShelterRequest { Id = ShelterId, Force = _random.Pick(true, false) };
        var expected = _shelters.ContainsKey(request.Id)
            ? When(request.Force || !LiveIn(request.Id).Any(), "STILL_REFERENCED")
            : "NOT_FOUND";
        if (
            await CallAsync(expected, "DeleteShelter", request, $"DELETE /shelters/{request.Id}?force={request.Force}")
            is not null
        )
        {
            _shelters.Remove(request.Id);
            foreach (var id in _animals.Keys.Where(id => _animals[id].Shelter == request.Id).ToList())
            {
                _animals[id] = _animals[id] with { Shelter = null, IsDeleted = true };
            }
        }
    }

    private sealed record Row(string Name, string Class, long? Shelter, bool IsDeleted = false);
}
