namespace GrpcAnimals.Tests;

/// <summary>The totals and the batch updates.</summary>
internal sealed partial class TenantModel
{
    private async Task AggregateAsync()
    {
        var request = new AggregateAnimalsRequest { GroupBy = { "shelter.name" } };
        var groups = (
            await CallAsync("OK", "AggregateAnimals", request, "GET /animals:aggregate?groupBy=shelter.name")
        )!["groups"]!;

        Assert.Equal(
            LiveIn(null).CountBy(id => _shelters.GetValueOrDefault(_animals[id].Shelter ?? 0, "")).ToDictionary(),
            groups
                .AsArray()
                .ToDictionary(group => (string?)group!["shelter.name"] ?? "", group => (int)group!["count"]!)
        );
    }

    private async Task AggregateSheltersAsync()
    {
        var totals = await CallAsync(
            "OK",
            "AggregateShelters",
            new AggregateSheltersRequest(),
            "GET /shelters:aggregate"
        );

        Assert.Equal(_shelters.Count, (int)totals!["groups"]![0]!["count"]!);
    }

    private async Task BatchUpdateAsync()
    {
        var request = new BatchUpdateAnimalsRequest();
        foreach (var id in new[] { _random.Pick([.. LiveIn(null), 1]), AnimalId }.Distinct())
        {
            var isBird = _animals.GetValueOrDefault(id)?.Class == "Bird";
            request.Animals.Add(
                isBird
                    ? new Animal
                    {
                        Id = id,
                        Name = NewName,
                        Bird = new(),
                    }
                    : new Animal
                    {
                        Id = id,
                        Name = NewName,
                        Dog = new(),
                    }
            );
        }

        var expected = When(request.Animals.All(animal => IsLive(animal.Id)));
        var answer = await CallAsync(expected, "BatchUpdateAnimals", request, "POST /animals:batchUpdate", request);
        foreach (var (sent, updated) in request.Animals.Zip(answer?["animals"]!.AsArray() ?? []))
        {
            _animals[sent.Id] = _animals[sent.Id] with { Name = sent.Name };
            AssertRow(updated);
        }
    }

    private async Task BatchUpdateSheltersAsync()
    {
        var change = new Shelter { Id = ShelterId, Name = NewName };
        var request = new BatchUpdateSheltersRequest { Shelters = { change } };
        var expected = When(_shelters.ContainsKey(change.Id));
        if (
            await CallAsync(expected, "BatchUpdateShelters", request, "POST /shelters:batchUpdate", request) is
            { } answer
        )
        {
            _shelters[change.Id] = change.Name;
            AssertShelter(answer["shelters"]![0]);
        }
    }
}
