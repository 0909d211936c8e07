extern alias server;

using System.Net.Sockets;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Migrations;
using ModelUtils;
using server::GrpcAnimals.Server.Hosting;
using server::GrpcAnimals.Server.Storage;

namespace GrpcAnimals.Tests;

public class StartupTests
{
    [Theory]
    [InlineData("--colour red", "Unknown option --colour")]
    [InlineData("--http-port many", "must be a whole number")]
    [InlineData("--bind 0.0.0.0", "--allow-anonymous")]
    [InlineData("--trusted-proxies nginx", "IP addresses or networks")]
    [InlineData("--write-keys ,", "one or more values")]
    [InlineData("--database missing/animals.db", "folder that exists")]
    [InlineData("--database notes.txt", "not a database")]
    [InlineData("--database mysql://user:secret@localhost/x", "postgres:// URL")]
    [InlineData("--database postgres://user:secret@127.0.0.1:{closed}/x", "Cannot open postgres://127.0.0.1")]
    [InlineData("--http-port {taken} --grpc-port 0", "address already in use")]
    [InlineData("--tls-certificate notes.txt", "Cannot load the certificate")]
    [InlineData("backup copy.db", "There is no database")]
    public async Task A_server_that_cannot_start_says_why_in_one_line(string arguments, string message)
    {
        using var scratch = new Scratch();
        await File.WriteAllTextAsync(scratch.PathOf("notes.txt"), new string('x', 2000));
        using var taken = new TcpListener(IPAddress.Loopback, 0);
        using var closed = new Socket(SocketType.Stream, ProtocolType.Tcp);
        taken.Start();
        closed.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        arguments = arguments
            .Replace("{taken}", $"{((IPEndPoint)taken.LocalEndpoint).Port}")
            .Replace("{closed}", $"{((IPEndPoint)closed.LocalEndPoint!).Port}");

        var ended = (await Shell.RunAsync(scratch.Folder, Shell.Built("animals-server", arguments.Split(' ')))).Failed(
            message
        );

        Assert.DoesNotContain('\n', ended.Error.TrimEnd());
        Assert.DoesNotContain("secret", ended.Error);
    }

    [SkippableTheory]
    [InlineData("true")]
    [InlineData("false")]
    public async Task The_line_to_try_shows_a_wing(string sampleData)
    {
        Needs.Program("curl");
        using var scratch = new Scratch();
        using var server = await new ServerProcess(scratch, ("ANIMALS_SAMPLE_DATA", sampleData)).StartAsync();

        var tried = await Shell.RunAsync(
            ".",
            [Needs.Program("sh"), "-c", server.Output.Split("Try ")[1]],
            ("no_proxy", "*")
        );

        Assert.Contains("\"wing\":\"big\"", tried.Succeeded().Out);
    }

    [Fact]
    public async Task Help_and_version_work()
    {
        Assert.Contains(
            "--sample-data",
            (await Shell.RunAsync(".", Shell.Built("animals-server", "--help"))).Succeeded().Out
        );
        Assert.Matches(
            @"^\d+\.\d+\.\d+",
            (await Shell.RunAsync(".", Shell.Built("animals-server", "--version"))).Succeeded().Out
        );
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task Servers_that_start_together_migrate_and_add_the_samples_once(Store store)
    {
        using var scratch = new Scratch(store);
        using ServerProcess first = new(scratch, ("ANIMALS_SAMPLE_DATA", "true")),
            second = new(scratch, ("ANIMALS_SAMPLE_DATA", "1"));

        await Task.WhenAll(first.StartAsync(), second.StartAsync());

        Assert.Equal(["Bird", "Dog"], (await second.GetAsync("/animals")).Each("class"));
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task A_database_from_the_first_migration_opens_whole(Store store)
    {
        var scratch = new Scratch(store);
        await using (var context = ContextOn(scratch, store))
        {
            await context.GetService<IMigrator>().MigrateAsync("AnimalsAndShelters");
            var time = store == Store.Sqlite ? "1000000" : "'1970-01-01 00:00:01Z'";
            var insert =
                $"""INSERT INTO "Animals" ("Class", "Age", "Wing", "CreateTime", "UpdateTime", "Etag") VALUES ('Bird', 3, 'big', {time}, {time}, 'e')""";
            await context.Database.ExecuteSqlRawAsync(insert);
            Assert.False(context.Database.HasPendingModelChanges());
        }

        await using var host = await TestHost.StartAsync(scratch);

        const string Time = "\"1970-01-01T00:00:01Z\"";
        Assert.Equal(
            $$"""{"class":"Bird","id":1,"age":3,"wing":"big","status":"AVAILABLE","statusChangeTime":{{Time}},"createTime":{{Time}},"updateTime":{{Time}},"etag":"e"}""",
            (await host.GetAsync("/animals/1")).Text
        );
        Assert.Equal(["1"], (await host.GetAsync("/animals?query=adoptable")).Each("id"));
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task A_database_from_a_newer_version_is_refused_untouched(Store store)
    {
        using var scratch = new Scratch(store);
        await using var context = ContextOn(scratch, store);
        await context.GetService<IMigrator>().MigrateAsync("AnimalsAndShelters");
        await context.Database.ExecuteSqlAsync(
            $"""INSERT INTO "__EFMigrationsHistory" VALUES ('29990101000000_Cats', '99')"""
        );

        var error = await Assert.ThrowsAsync<StartupException>(() => TestHost.StartAsync(scratch));

        Assert.Contains("a newer version wrote it", error.Message);
        Assert.Equal(2, (await context.Database.GetAppliedMigrationsAsync()).Count());
    }

    [Fact]
    public async Task A_backup_of_a_live_database_opens_with_its_data()
    {
        await using var host = await TestHost.StartWithSamplesAsync();
        var copy = new Scratch();
        var backup = Shell.Built("animals-server", "backup", copy.Setting);

        (await Shell.RunAsync(host.Scratch.Folder, backup)).Succeeded();
        (await Shell.RunAsync(host.Scratch.Folder, backup)).Failed("already exists");

        await using var restored = await TestHost.StartAsync(copy);
        Assert.Equal((await host.GetAsync("/animals:stream")).Text, (await restored.GetAsync("/animals:stream")).Text);
        await using var database = copy.Open();
        Assert.Equal(["wal"], await database.Database.SqlQueryRaw<string>("PRAGMA journal_mode").ToListAsync());
    }

    private static DbContext ContextOn(Scratch scratch, Store store)
    {
        var options = AnimalsContext.WithChanges(scratch.Configure(new())).UseModelUtils(TimeProvider.System).Options;
        return store == Store.Sqlite ? new SqliteContext(options) : new PostgresContext(options);
    }
}
