namespace GrpcAnimals.Tests;

/// <summary>The service as tools that know nothing of this project see it.</summary>
public class OutsideToolTests
{
    private static readonly string s_clients = Path.Combine(Needs.Root, "tests", "clients");

    private static readonly string[] s_totalsAndPart = ["Bird 1 4, Dog 2 9", "Part tail=long age="];

    private static readonly (string, string)[] s_offline =
    [
        ("REDOCLY_TELEMETRY", "off"),
        ("REDOCLY_SUPPRESS_UPDATE_NOTICE", "true"),
        ("KIOTA_OFFLINE_ENABLED", "true"),
        ("KIOTA_CLI_TELEMETRY_OPTOUT", "true"),
    ];

    [SkippableFact]
    public async Task A_reflection_only_client_shares_animals_with_rest()
    {
        var buf = Needs.NodeTool("buf");
        await using var host = await SharedHost.TakeAsync();
        async Task<JsonNode> CallAsync(string method, string request) =>
            JsonNode.Parse(
                (
                    await RunAsync(
                        buf,
                        "curl",
                        "--protocol",
                        "grpc",
                        "--http2-prior-knowledge",
                        "-d",
                        request,
                        $"{host.Grpc}animals.v1.AnimalService/{method}"
                    )
                ).Out
            )!;

        await CallAsync("CreateAnimal", """{"animal":{"age":8,"dog":{"tail":"long"}}}""");
        await host.CreateAsync("""{"class":"Bird","wing":"big"}""");

        Assert.Equal("long", (await host.GetAsync("/animals/1"))["tail"]);
        Assert.Equal("big", (string?)(await CallAsync("GetAnimal", """{"id":2}"""))["bird"]!["wing"]);
    }

    [SkippableFact]
    public async Task Grpcurl_changes_a_batch_and_reads_totals_and_chosen_fields()
    {
        var grpcurl = Needs.Program("grpcurl");
        await using var host = await SharedHost.TakeWithSamplesAsync();
        async Task<JsonNode> CallAsync(string method, string request) =>
            JsonNode.Parse(
                (
                    await RunAsync(
                        grpcurl,
                        "-plaintext",
                        "-d",
                        request,
                        host.Grpc.Authority,
                        $"animals.v1.AnimalService/{method}"
                    )
                ).Out
            )!;

        await CallAsync("BatchUpdateAnimals", """{"animals":[{"id":1,"age":4},{"id":2,"age":9}]}""");
        var totals = await CallAsync("AggregateAnimals", """{"measures":["sum(age)"]}""");
        var page = await CallAsync("ListAnimals", """{"skip":1,"readMask":{"paths":["tail"]}}""");

        Assert.Equal("""{"groups":[{"values":{"sum(age)":{"integer":"13"}}}]}""", totals.ToJsonString());
        Assert.Equal(
            ["dog", "etag", "id"],
            page["animals"]!.AsArray().Single()!.AsObject().Select(field => field.Key).Order()
        );
    }

    [SkippableFact]
    public async Task Redocly_finds_no_error_in_any_document()
    {
        var redocly = Needs.NodeTool("redocly");
        await using var animals = await SharedHost.TakeAsync();
        await using var places = await SharedHost.PlacesAsync();
        await using var people = await SharedHost.PeopleAsync();
        await using var museum = await SharedHost.MuseumAsync();

        var linted = await RunAsync([
            redocly,
            "lint",
            .. new RestHost[] { animals, places, people, museum }.Select(host => $"{host.Rest}openapi.json"),
        ]);

        Assert.Contains("are valid", linted.Error + linted.Out);
    }

    [SkippableFact]
    public async Task A_generated_typescript_client_gets_the_right_types()
    {
        var generator = Needs.NodeTool("openapi-typescript");
        await using var animals = await SharedHost.TakeWithSamplesAsync();
        await using var places = await SharedHost.PlacesAsync();

        await RunAsync(generator, $"{animals.Rest}openapi.json", "-o", "typescript/obj/animals.d.ts");
        await RunAsync(generator, $"{places.Rest}openapi.json", "-o", "typescript/obj/places.d.ts");
        await RunAsync(Needs.NodeTool("tsc"), "--project", "typescript");
        var run = await RunAsync("node", "typescript/bin/main.js", $"{animals.Rest}", $"{places.Rest}");

        Assert.Equal(
            ["Bird wing=big", "Dog tail=long", "Dog tail=curly", .. s_totalsAndPart, "Pizzeria WOOD basil 2.5 12"],
            run.Lines
        );
    }

    [SkippableFact]
    public async Task A_generated_csharp_client_gets_the_right_types()
    {
        // It needs no Node, but like those that do it downloads its tools.
        Needs.NodeTool("tsc");
        await using var host = await SharedHost.TakeWithSamplesAsync();

        await RunAsync("dotnet", "tool", "restore");
        await RunAsync(
            "dotnet",
            "kiota",
            "generate",
            "-l",
            "CSharp",
            "-d",
            $"{host.Rest}openapi.json",
            "-o",
            "csharp/obj/kiota",
            "--clean-output",
            "--clear-cache"
        );
        await RunAsync("dotnet", "build", "csharp", "--disable-build-servers");
        var run = await RunAsync("dotnet", "run", "--no-build", "--project", "csharp", "--", $"{host.Rest}");

        Assert.Equal(
            ["Created Dog 3", "Bird wing=big", "Dog tail=long", "Dog tail=curly", .. s_totalsAndPart],
            run.Lines
        );
    }

    private static async Task<Ended> RunAsync(params string[] command) =>
        (await Shell.RunAsync(s_clients, command, s_offline)).Succeeded();
}
