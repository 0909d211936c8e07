using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Tests;

public class CopyTests
{
    private static readonly string[] s_reads = ["/animals:stream?showDeleted=true&orderBy=name", "/shelters?view=FULL"];

    [SkippableTheory]
    [InlineData(Store.Sqlite, Store.Sqlite)]
    [InlineData(Store.Sqlite, Store.Postgres)]
    [InlineData(Store.Postgres, Store.Sqlite)]
    [InlineData(Store.Postgres, Store.Postgres)]
    public async Task A_copy_has_every_row_id_time_etag_and_request_id(Store from, Store to)
    {
        await using var source = await TestHost.StartAsync(from);
        var random = new RandomAnimals(seed: 16);
        var batch = new BatchCreateAnimalsRequest { RequestId = "r", Animals = { random.Next(200) } };
        var created = await source.Animals.BatchCreateAnimalsAsync(batch);
        for (var shelter = 0; shelter < 4; shelter++)
        {
            await source.Shelters.CreateShelterAsync(
                new()
                {
                    Shelter = new() { Name = random.Pick(RandomAnimals.Texts), Animals = { random.Next(3) } },
                }
            );
        }

        foreach (
            var gone in new[]
            {
                "/shelters/1?force=true",
                "/shelters/4?force=true",
                "/animals/7",
                "/animals/212?purge=true",
            }
        )
        {
            await source.DeleteAsync(gone).ExpectAsync(204);
        }

        await source.GetAsync("/readyz").ExpectAsync(200);
        var scratch = new Scratch(to);

        var ended = (await CopyAsync(source.Scratch, scratch)).Succeeded();

        await using var target = await TestHost.StartAsync(scratch);
        Assert.EndsWith("Shelters: 2. Animals: 211. Request ids: 5. Revisions: 219.", ended.Lines[0]);
        Assert.Contains("Animals: 211 of 211", ended.Error);
        foreach (var path in s_reads)
        {
            Assert.Equal((await source.GetAsync(path)).Text, (await target.GetAsync(path)).Text);
        }

        var replay = await target.Animals.BatchCreateAnimalsAsync(batch);
        Assert.Equal(await source.Animals.BatchCreateAnimalsAsync(batch), replay);
        Assert.Equal(created.Animals.Select(animal => animal.Id), replay.Animals.Select(animal => animal.Id));
        Assert.Equal("213", (await target.CreateAsync("""{"class":"Dog"}"""))["id"]);
        Assert.Equal("5", (await target.CreateAsync("{}", "/shelters"))["id"]);
        (await CopyAsync(source.Scratch, scratch)).Failed("is not empty");
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task A_copy_that_fails_halfway_leaves_the_target_empty_and_can_run_again(Store to)
    {
        await using var source = await TestHost.StartAsync();
        await source.CreateAsync("""{"animals":[{"class":"Dog"},{"class":"Dog"}]}""", "/shelters");
        await using var target = await TestHost.StartAsync(to);
        await using var database = target.Scratch.Open();
        await database.Database.ExecuteSqlAsync($"""CREATE UNIQUE INDEX one ON "Animals" ("Class")""");

        (await CopyAsync(source.Scratch, target.Scratch)).Failed("Cannot copy");
        Assert.Empty((await target.GetAsync("/shelters")).Each("id"));

        await database.Database.ExecuteSqlAsync($"DROP INDEX one");
        (await CopyAsync(source.Scratch, target.Scratch)).Succeeded();
        Assert.Equal(["1", "2"], (await target.GetAsync("/shelters/1/animals")).Each("id"));
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task What_an_operator_added_is_never_left_out_in_silence(Store from)
    {
        await using var source = await TestHost.StartAsync(from);
        await using var database = source.Scratch.Open();
        using var target = new Scratch();
        await database.Database.ExecuteSqlAsync($"""CREATE TABLE notes (x int); ALTER TABLE "Animals" ADD chip text""");

        (await CopyAsync(source.Scratch, target)).Failed("a column that would be lost: Animals.chip.");
        await database.Database.ExecuteSqlAsync($"""ALTER TABLE "Animals" DROP chip""");

        Assert.Contains("The table notes is not the server's", (await CopyAsync(source.Scratch, target)).Error);
    }

    [Theory]
    [InlineData("--to b.db", "There is no database")]
    [InlineData("--database empty.db", "--to (or ANIMALS_TO) must be")]
    [InlineData("--database empty.db --to memory", "copy needs a SQLite path")]
    [InlineData("--database empty.db --to b.db", "is not a database of animals-server")]
    public async Task A_copy_that_cannot_begin_says_why_and_makes_no_file(string arguments, string message)
    {
        using var scratch = new Scratch();
        await File.WriteAllBytesAsync(scratch.PathOf("empty.db"), []);

        (await Shell.RunAsync(scratch.Folder, Shell.Built("animals-server", ["copy", .. arguments.Split(' ')]))).Failed(
            message
        );

        Assert.Equal(["empty.db"], Directory.GetFiles(scratch.Folder).Select(Path.GetFileName));
    }

    [SkippableTheory]
    [InlineData("backup", "new.db")]
    [InlineData("copy", "--to=new.db")]
    [System.Runtime.Versioning.UnsupportedOSPlatform("windows")]
    public async Task A_new_file_is_no_more_readable_than_its_source(string command, string argument)
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no such modes.");
        await using var host = await TestHost.StartWithSamplesAsync();
        const UnixFileMode Owner = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        File.SetUnixFileMode(host.Scratch.Setting, Owner);

        (await Shell.RunAsync(host.Scratch.Folder, Shell.Built("animals-server", command, argument))).Succeeded();

        Assert.Equal(Owner, File.GetUnixFileMode(host.Scratch.PathOf("new.db")));
    }

    private static Task<Ended> CopyAsync(Scratch from, Scratch to) =>
        Shell.RunAsync(
            to.Folder,
            Shell.Built("animals-server", "copy", "--database", from.Setting, "--to", to.Setting)
        );
}
