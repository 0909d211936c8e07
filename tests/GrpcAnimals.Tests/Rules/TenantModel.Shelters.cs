namespace GrpcAnimals.Tests;

/// <summary>The calls to the shelters' methods.</summary>
internal sealed partial class TenantModel
{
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
}
