namespace GrpcAnimals.Tests;

public class AccentTests
{
    [SkippableTheory, Stores]
    public async Task A_search_finds_an_accent_whether_it_or_the_name_is_decomposed(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        string[] names = ["Zo\u00EB", "ZOE\u0308", "Zoe", "Zoe\u0301", "\u1107\u1169\u1105\u1175"];
        await host.SeedAsync(names.Select(name => $$"""{"class":"Dog","name":"{{name}}"}"""));

        Assert.Equal(["1", "2"], await host.FilterAsync("name:\"zo\u00EB\""));
        Assert.Equal(["1", "2"], await host.FilterAsync("name:\"zoe\u0308\""));
        Assert.Equal(["5"], await host.FilterAsync("name:\"\uBCF4\uB9AC\""));
    }

    [Fact]
    public async Task So_does_the_server_as_it_is_shipped_which_has_no_ICU()
    {
        using var scratch = new Scratch(Store.Memory);
        using var server = await new ServerProcess(scratch).StartAsync();
        await server.PostAsync("/animals", """{"class":"Dog","name":"Zoe\u0308"}""").ExpectAsync(201);

        Assert.Equal(["1"], (await server.GetAsync("/animals?filter=name:zo%C3%AB")).Each("id"));
    }
}
