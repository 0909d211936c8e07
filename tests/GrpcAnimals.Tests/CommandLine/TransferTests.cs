using Google.Protobuf;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Tests;

public class TransferTests
{
    [Theory]
    [InlineData("csv")]
    [InlineData("jsonl")]
    public async Task Export_then_import_keeps_every_writable_field(string format)
    {
        await using var from = await TestHost.StartAsync();
        await using var to = await TestHost.StartAsync();
        var source = new RandomAnimals(seed: 8);
        await from.Shelters.CreateShelterAsync(new() { Shelter = new() { Animals = { source.Next(300) } } });
        await from.Animals.BatchCreateAnimalsAsync(new() { Animals = { source.Next(1000) } });
        await to.CreateAsync("{}", "/shelters");
        var file = from.Scratch.PathOf($"animals.{format}");

        (await from.RunAsync($"export --output \"{file}\"")).Succeeded();
        var imported = await to.RunAsync($"import \"{file}\"");

        static ValueTask<List<Animal>> AllAsync(TestHost host) =>
            host
                .Animals.ListAllAsync(new() { View = View.Full, PageSize = 1000 })
                .Select(RandomAnimals.Writable)
                .ToListAsync();
        Assert.Equal(["Imported 1300 animals."], imported.Succeeded().Lines);
        Assert.Equal(await AllAsync(from), await AllAsync(to));
    }

    [SkippableFact]
    public async Task An_export_writes_through_a_link_and_a_failed_one_leaves_the_file_alone()
    {
        Skip.If(OperatingSystem.IsWindows(), "Links need privileges there.");
        await using var host = await TestHost.StartWithSamplesAsync();
        await host.DeleteAsync("/animals/1").ExpectAsync(204);
        var (file, link) = (host.Scratch.PathOf("file.csv"), host.Scratch.PathOf("link.csv"));
        File.CreateSymbolicLink(link, file);

        (await host.RunAsync($"export --show-deleted -o \"{link}\"")).Succeeded();
        (await host.RunAsync($"export --filter ( -o \"{link}\"")).Failed("filter is wrong");

        var read = await Commands.DryRunAsync(await File.ReadAllBytesAsync(file));
        Assert.Equal(["Dog"], read.Show("class"));
    }

    [Theory, InlineData("csv"), InlineData("jsonl")]
    public async Task An_animal_that_was_exported_as_deleted_does_not_come_back_live(string format)
    {
        await using var from = await SharedHost.TakeAsync(Store.Memory);
        await using var to = await SharedHost.TakeAsync(Store.Memory);
        await from.SeedAsync(
            """{"class":"Dog","name":"NA","externalId":"a","externalSource":"north"}""",
            """{"class":"Dog","name":"Bay","externalId":"a","externalSource":"south"}"""
        );
        async Task<string> ExportAsync() => (await from.RunAsync($"export --show-deleted --format {format}")).Out;

        (await to.RunAsync("import", await ExportAsync())).Succeeded();
        await from.DeleteAsync("/animals/2").ExpectAsync(204);
        var again = await to.RunAsync("import --key externalId", await ExportAsync());

        Assert.Equal(["NA"], (await Commands.DryRunAsync(await ExportAsync())).Show("name"));
        Assert.Equal(["Added 0, changed 0, unchanged 1, deleted 1."], again.Succeeded().Lines);
        Assert.Equal(["NA north a"], await to.ShowAsync("name", "externalSource", "externalId"));
    }

    [SkippableTheory, InlineData(Store.Sqlite), InlineData(Store.Postgres)]
    public async Task An_export_that_would_lack_a_class_is_refused(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);
        Assert.Equal(3, (await host.RunAsync("export")).Succeeded().Lines.Length);
        await using var database = host.Scratch.Open();
        await database.Database.ExecuteSqlAsync($"""UPDATE "Animals" SET "Class" = 'Cat' WHERE "Id" = 2""");

        (await host.RunAsync("export")).Failed("would lack 1 animal of a class that this server does not know");
    }

    [Fact]
    public async Task So_is_one_of_a_class_that_only_the_server_knows()
    {
        await using var newer = await FakeServer.StartAsync(
            async context =>
            {
                var page = new ListAnimalsResponse { Animals = { new Animal { Id = 7 } } }.ToByteArray();
                context.Response.ContentType = "application/grpc";
                await context.Response.Body.WriteAsync((byte[])[0, 0, 0, 0, (byte)page.Length, .. page]);
                context.Response.AppendTrailer("grpc-status", "0");
            },
            HttpProtocols.Http2
        );

        (await Commands.RunAsync(["export", "--server", newer.Urls.Single()], [])).Failed(
            "Animal 7 is of a class that this command does not know"
        );
    }

    [Fact]
    public async Task A_cell_that_a_spreadsheet_would_run_is_exported_as_text()
    {
        await using var host = await SharedHost.TakeWithSamplesAsync();
        await host.PatchAsync("/animals/1", """{"name":"=1+1","wing":"\t@x"}""").ExpectAsync(200);

        var lines = (await host.RunAsync("export --format csv --filter class=Bird")).Succeeded().Lines;

        Assert.Matches("^1,Bird,'=1\\+1,3,.*,\"'\t@x\",,,$", Assert.Single(lines[1..]));
    }

    [Theory]
    [InlineData("Dog,old,", "line 1502, column \"age\"")]
    [InlineData("Dog,1,7", "line 1502, column \"shelter id\": there is no shelter 7")]
    public async Task A_bad_row_late_in_the_file_stores_nothing(string row, string message)
    {
        await using var host = await SharedHost.TakeAsync();

        (
            await host.RunAsync(
                "import",
                $"class,age,shelter id\n{string.Concat(Enumerable.Repeat("Dog,1,\n", 1500))}{row}"
            )
        ).Failed(message);

        Assert.Empty((await host.GetAsync("/animals")).Each("id"));
    }

    [Fact]
    public async Task The_same_records_are_added_again_only_under_a_new_label()
    {
        await using var host = await SharedHost.TakeAsync();

        await host.RunAsync("import -", "class\nDog\nDog");
        var again = await host.RunAsync("import --json", """[{"class":"Dog"},{"class":"dog"}]""");
        await host.RunAsync("import --label second", "class\nDog\nDog");

        Assert.Equal(["""{"imported":0,"alreadyImported":2}"""], again.Lines);
        Assert.Equal(4, (await host.GetAsync("/animals")).Each("id").Count);
    }
}
