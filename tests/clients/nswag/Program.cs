using Animals;

using var http = new HttpClient();
var api = new Client(http) { BaseUrl = args[0] };

var dog = (Dog)await api.CreateAnimalAsync(null, null, new Dog { Age = 2, Tail = "curly" });
Console.WriteLine($"Created Dog {dog.Id} shelter={dog.ShelterId}");

var bird = (Bird)await api.GetAnimalAsync(1, null, null, null);
Console.WriteLine($"Got Bird wing={bird.Wing}");

var page = await api.ListAnimalsAsync(null, null, null, null, View.FULL, null, null, null, null, null, null, null);
foreach (var animal in page.Animals)
{
    Console.WriteLine(
        animal is BirdListItem item ? $"Bird wing={item.Wing}" : $"Dog tail={((DogListItem)animal).Tail}"
    );
}

// A null property is not sent, so a field is cleared by its key.
var patch = new AnimalPatch { Tail = "short", AdditionalProperties = { ["name"] = null } };
await api.UpdateAnimalAsync(dog.Id!.Value, null, null, new() { Name = "Rex" });
dog = (Dog)await api.UpdateAnimalAsync(dog.Id.Value, null, null, patch);
Console.WriteLine($"Patched tail={dog.Tail} age={dog.Age} name={dog.Name}");

var shelter = await api.CreateShelterAsync(null, null, new() { Animals = [new Bird { Wing = "small" }, new Dog()] });
Console.WriteLine($"Sheltered {string.Join(' ', shelter.Animals.Select(animal => animal.GetType().Name))}");

try
{
    await api.CreateAnimalAsync(null, null, new Bird { Age = 999 });
}
catch (ApiException<RpcStatus> error)
{
    var field = error.Result.Details.SelectMany(detail => detail.FieldViolations ?? []).Single().Field;
    Console.WriteLine($"Refused {error.StatusCode} {error.Result.Details.First().Reason} {field}");
}

await api.BatchUpdateAnimalsAsync(null, new() { Animals = [new() { Id = 1, Age = 4 }, new() { Id = 2, Age = 9 }] });
var totals = await api.AggregateAnimalsAsync("id <= 3", ["class"], ["count", "sum(age)"], null, null, null, null);
Console.WriteLine(
    string.Join(", ", totals.Groups.Select(group => $"{group["class"]} {group["count"]} {group["sum(age)"]}"))
);

var rest = await api.ListAnimalsAsync(
    1,
    null,
    null,
    null,
    null,
    null,
    null,
    null,
    null,
    null,
    skip: 1,
    readMask: "tail"
);
var second = (DogListItem)rest.Animals.Single();
Console.WriteLine($"Part tail={second.Tail} age={second.Age}");

// A new tag requires the name that this mask leaves out.
var tag = await new Museum.Client(http) { BaseUrl = args[2] }.GetTagAsync(1, "length", null);
Console.WriteLine($"Tag length={tag.Length} name={tag.Name}");

var plain = new Defaults.Client(http) { BaseUrl = args[0] };
Console.WriteLine($"With no options, wing={((Defaults.Bird)await plain.GetAnimalAsync(1, null, null, null)).Wing}");

var places = new Places.Client(http) { BaseUrl = args[1] };
await places.CreatePlaceAsync(null, null, new Places.Place { Name = "a" });
await places.CreatePlaceAsync(null, null, new Places.Restaurant { Name = "b" });
var pizzeria = (Places.Pizzeria)
    await places.CreatePlaceAsync(
        null,
        null,
        new Places.Pizzeria
        {
            Name = "c",
            Oven = Places.PizzeriaOven.WOOD,
            Toppings = ["basil"],
        }
    );
pizzeria = (Places.Pizzeria)await places.UpdatePlaceAsync(pizzeria.Id!.Value, null, null, new() { Capacity = 12 });
Console.WriteLine($"Pizzeria {pizzeria.Oven} {pizzeria.Toppings.Single()} {pizzeria.Capacity}");
var all = await places.ListPlacesAsync(null, null, null, "name");
Console.WriteLine(string.Join(' ', all.Places.Select(place => place.GetType().Name)));
