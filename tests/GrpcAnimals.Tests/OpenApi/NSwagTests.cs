namespace GrpcAnimals.Tests;

public class NSwagTests
{
    private const string OptionalIsNullable = "/GenerateOptionalPropertiesAsNullable:true";

    [SkippableFact]
    public async Task Generated_clients_compile_and_get_the_right_classes()
    {
        // It needs no Node, but like those that do it downloads its tools.
        Needs.NodeTool("tsc");
        await using var animals = await SharedHost.TakeWithSamplesAsync();
        await using var places = await SharedHost.PlacesAsync();
        await using var people = await SharedHost.PeopleAsync();
        await using var museum = await SharedHost.MuseumAsync();
        await museum.CreateAsync("""{"name":"old"}""", "/tags");

        await RunAsync("tool", "restore");
        await GenerateAsync(animals, "Animals", OptionalIsNullable);
        await GenerateAsync(places, "Places", OptionalIsNullable);
        await GenerateAsync(animals, "Defaults");
        await GenerateAsync(people, "People");
        await GenerateAsync(museum, "Museum");
        await RunAsync("build", "nswag", "--disable-build-servers");
        var run = await RunAsync(
            "run",
            "--no-build",
            "--project",
            "nswag",
            "--",
            $"{animals.Rest}",
            $"{places.Rest}",
            $"{museum.Rest}"
        );

        Assert.Equal(
            [
                "Created Dog 3 shelter=",
                "Got Bird wing=big",
                "Bird wing=big",
                "Dog tail=long",
                "Dog tail=curly",
                "Patched tail=short age=2 name=",
                "Sheltered Bird Dog",
                "Refused 400 INVALID_FIELD age",
                "Bird 1 4, Dog 2 11",
                "Part tail=long age=",
                "Tag length=3 name=",
                "With no options, wing=big",
                "Pizzeria WOOD basil 12",
                "PlaceListItem RestaurantListItem PizzeriaListItem",
            ],
            run.Lines
        );
    }

    private static Task<Ended> GenerateAsync(RestHost host, string name, params string[] options) =>
        RunAsync([
            "nswag",
            "openapi2csclient",
            $"/input:{host.Rest}openapi.json",
            $"/output:nswag/obj/nswag/{name}.cs",
            $"/namespace:{name}",
            .. options,
        ]);

    private static async Task<Ended> RunAsync(params string[] arguments) =>
        (await Shell.RunAsync(Path.Combine(Needs.Root, "tests", "clients"), ["dotnet", .. arguments])).Succeeded();
}
