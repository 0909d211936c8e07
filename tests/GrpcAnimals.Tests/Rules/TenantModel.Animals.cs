using Google.Protobuf;

namespace GrpcAnimals.Tests;

/// <summary>The calls to the animals' methods.</summary>
internal sealed partial class TenantModel
{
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

    /// <summary>Both tenants send the same external ids, and neither may reach the other's row through one.</summary>
    private async Task UpsertAsync()
    {
        var sent = NewAnimal();
        sent.ExternalId = $"x{_random.Random.Next(12)}";
        var id = _externalIds.GetValueOrDefault(sent.ExternalId);
        var own = _animals.GetValueOrDefault(id);
        var expected = own is null
            ? "OK|ALREADY_EXISTS"
            : When(own.IsDeleted || own.Class == sent.KindCase.ToString(), "CLASS_CHANGED");
        var request = new BatchUpsertAnimalsRequest { Animals = { sent } };
        if (
            await CallAsync(expected, "BatchUpsertAnimals", request, "POST /animals:batchUpsert", request)
            is not { } answer
        )
        {
            return;
        }

        var row = answer["animals"]![0];
        Assert.Equal(own is null ? 1 : 0, (int)answer["createdCount"]!);
        if (own is null)
        {
            Add(sent, row);
            _externalIds[sent.ExternalId] = IdOf(row);
        }
        else
        {
            _animals[id] = own.IsDeleted ? own : own with { Name = sent.Name };
            AssertRow(row);
        }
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
}
