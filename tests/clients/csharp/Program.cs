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
