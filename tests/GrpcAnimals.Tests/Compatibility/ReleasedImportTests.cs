namespace GrpcAnimals.Tests;

/// <summary>A nightly import that began before an upgrade.</summary>
public class ReleasedImportTests
{
    private const string Today = "Pet ID,class,name,age\n1001.0,Dog,Ash,1\nb,Bird,Bay,2\nc,Dog,Cob,3\n";

    [SkippableTheory, InlineData(Store.Sqlite), InlineData(Store.Postgres)]
    public async Task One_by_ids_goes_on_as_it_was_and_no_source_doubles_it(Store store)
    {
        var scratch = new Scratch(store);
        await ImportAsync(Released.OfFormat(2), scratch, Today, "--key", "Pet ID");
        await using var host = await TestHost.StartAsync(scratch);
        const string Keyed = "import --key \"Pet ID\"";
        const string Tomorrow = $"{Today}d,Dog,Dew,4";

        (await host.RunAsync($"{Keyed} --source north", Tomorrow)).Asked("--move-from ''");
        var next = await host.RunAsync(Keyed, Tomorrow);
        (await host.RunAsync($"{Keyed} --source south", "Pet ID,class,name\nb,Dog,Elm")).Succeeded();

        Assert.Equal(["Added 1, changed 0, unchanged 3."], next.Succeeded().Lines);
        Assert.Equal(["Ash", "Bay", "Cob", "Dew", "Elm"], await host.ShowAsync("name"));
    }

    /// <summary>The first version knows no "Pet name", and stores its animals unnamed.</summary>
    [SkippableTheory, InlineData("name"), InlineData("Pet name")]
    public async Task One_without_ids_is_stopped_before_it_doubles(string nameColumn)
    {
        var (scratch, file) = (new Scratch(Store.Sqlite), Today.Replace("name", nameColumn));
        await ImportAsync(Released.OfFormat(1), scratch, file);
        await using var host = await TestHost.StartAsync(scratch);

        (await host.RunAsync("import", file)).Asked("3 animals of this file already");

        Assert.Equal(3, (await host.ShowAsync("id")).Length);
    }

    private static async Task ImportAsync(Released released, Scratch scratch, string text, params string[] options)
    {
        string[] command = [.. released.Command, "import", "pets", .. options];
        using var server = await new ServerProcess(scratch) { Program = released.Server }.StartAsync();
        await File.WriteAllTextAsync(scratch.PathOf("pets"), text);
        (await Shell.RunAsync(scratch.Folder, [.. command, "--server", $"{server.Grpc}"])).Succeeded();
    }
}
