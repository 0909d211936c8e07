using ApiSdk;
using ApiSdk.Animals;
using ApiSdk.Models;
using Microsoft.Kiota.Abstractions.Authentication;
using Microsoft.Kiota.Bundle;

using var adapter = new DefaultRequestAdapter(new AnonymousAuthenticationProvider()) { BaseUrl = args[0] };
var api = new ApiClient(adapter);

var created = await api.Animals.PostAsync(new AnyAnimal { Dog = new() { Tail = "curly" } });
Console.WriteLine($"Created Dog {created?.Dog?.Id}");

var page = await api.Animals.GetAsync(request =>
    request.QueryParameters.ViewAsGetViewQueryParameterType = GetViewQueryParameterType.FULL
);
foreach (var animal in page?.Animals ?? [])
{
    Console.WriteLine(
        animal.BirdListItem is { } bird ? $"Bird wing={bird.Wing}" : $"Dog tail={animal.DogListItem?.Tail}"
    );
}

await api.AnimalsBatchUpdate.PostAsync(new() { Animals = [new() { Id = 1, Age = 4 }, new() { Id = 2, Age = 9 }] });
var totals = await api.AnimalsAggregate.GetAsync(request =>
    (request.QueryParameters.GroupBy, request.QueryParameters.Measures) = (["class"], ["count", "sum(age)"])
);
var groups = totals!.Groups!.Select(group => group.AdditionalData);
Console.WriteLine(string.Join(", ", groups.Select(group => $"{group["class"]} {group["count"]} {group["sum(age)"]}")));

var rest = await api.Animals.GetAsync(request =>
    (request.QueryParameters.Skip, request.QueryParameters.ReadMask) = (1, "tail")
);
var second = rest!.Animals![0].DogListItem!;
Console.WriteLine($"Part tail={second.Tail} age={second.Age}");
