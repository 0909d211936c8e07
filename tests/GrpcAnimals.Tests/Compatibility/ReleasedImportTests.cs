using System.Text;
using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Tests;

/// <summary>An import that the command of format 1 made, run again with this one.</summary>
public class ReleasedImportTests
{
    private static readonly Released s_released = Released.OfFormat(1);

    [SkippableTheory]
    [InlineData("class,name,age|Dog,Ash,2|Bird,Bay,", "--key dev", "0 2")]
    [InlineData("Animal ID,class,Pet name,DOB|a,Dog,Ash,2020-01-01|b,Dog,Bay,", "--label june", "0 2")]
    [InlineData(
        "externalId,class,age,Units,status|a,Dog,8,weeks,adopted|b,Dog,52 weeks,,|c,Dog,1 yr 11.5 mos,,|d,Dog,n/a,,",
        "",
        "0 4"
    )]
    [InlineData("Species,Called,Months|Bird,Ash,30|Total,,1", "--class Dog --map Called=name --map Months=age", "0 1")]
    [InlineData("class,name|Dog,Ash|Canine,Bay|Cat,Cob|Dog,Dew", "--skip-unknown-classes", "1 2")]
    [InlineData("""[{"id":7,"class":"Dog","tail":"long","externalId":"a"},{"id":8,"class":"Bird"}]""", "", "0 2")]
    public async Task It_adds_only_the_rows_that_the_released_one_left_out(string table, string options, string counts)
    {
        await using var host = await TestHost.StartAsync();
        var file = table.Replace('|', '\n');
        await ImportAsync(host.Grpc, file, options);
        var before = (await host.GetAsync("/animals")).Each("id").Count;

        var again = await host.RunAsync($"import --json {options}", file);

        Assert.Equal([counts], again.Show("imported", "alreadyImported"));
        Assert.Equal(
            before + int.Parse(again.Show("imported")[0], null),
            (await host.GetAsync("/animals")).Each("id").Count
        );
    }

    [SkippableFact]
    public async Task It_finishes_one_that_was_cut_off()
    {
        await using var host = await TestHost.StartAsync();
        var rows = Enumerable.Range(0, 2500).Select(row => $"k{row},{(row == 5 ? "Canine" : "Dog")},n{row}");
        var file = $"Pet ID,class,name\n{string.Join('\n', rows)}";
        await ImportAsync(host.Grpc, file, "--skip-unknown-classes");
        await using var database = host.Scratch.Open();
        await database.Database.ExecuteSqlAsync(
            $"DELETE FROM Animals WHERE Id > 2000; DELETE FROM RecordedRequests WHERE Id LIKE '%-2000'"
        );

        var finished = await host.RunAsync("import --json --skip-unknown-classes", file);
        var again = await host.RunAsync("import --json --skip-unknown-classes", file);

        Assert.Equal(["500 2000"], finished.Show("imported", "alreadyImported"));
        Assert.Equal(["0 2500"], again.Show("imported", "alreadyImported"));
        Assert.Equal(
            Enumerable.Range(0, 2500).Select(row => $"n{row}").Order(),
            (await host.RunAsync("list --json")).Show("name").Order()
        );
    }

    [SkippableFact]
    public async Task The_released_server_tells_which_batches_it_has()
    {
        using var scratch = new Scratch(Store.Sqlite);
        using var server = await new ServerProcess(scratch) { Program = s_released.Server }.StartAsync();
        const string File = "Pet ID,class,name\na,Dog,Ash";
        await ImportAsync(server.Grpc, File, "");
        string[] command = ["import", "--json", "--server", $"{server.Grpc}"];

        var again = await Commands.RunAsync(command, Encoding.UTF8.GetBytes(File));
        var other = await Commands.RunAsync(command, Encoding.UTF8.GetBytes(File + "y"));

        Assert.Equal(["0", "1"], [.. again.Show("imported"), .. other.Show("imported")]);
        Assert.Equal(["Ash", "Ashy"], (await server.GetAsync("/animals")).Each("name"));
    }

    private static async Task ImportAsync(Uri server, string text, string options)
    {
        using var scratch = new Scratch();
        await File.WriteAllTextAsync(scratch.PathOf("pets"), text);
        string[] arguments =
        [
            "import",
            "pets",
            "--server",
            $"{server}",
            .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries),
        ];
        (await Shell.RunAsync(scratch.Folder, [.. s_released.Command, .. arguments])).Succeeded();
    }
}
