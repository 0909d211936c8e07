using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Tests;

/// <summary>Files that would make a wrong registry of the one that is there.</summary>
public class StoredQuestionTests
{
    private const string Keyed = "import --key \"Pet ID\"";
    private const string Head = "Pet ID,class,name,age,Tag\n";
    private const string Today = $"{Head}a,Dog,Ash,1,t1\nb,Bird,Bay,2,t2\nc,Dog,Cob,3,t3";
    private const string Tomorrow = $"{Head}a,Dog,Ash,2,t1\nb,Bird,Bayley,2,t2\nc,Dog,Cob,3,t3\nd,Dog,Dew,4,t4";

    [Theory, InlineData(""), InlineData("--skip Outcome=Died"), InlineData("--only Outcome=")]
    public async Task A_stored_animal_that_has_died_is_asked_about_and_then_deleted_and_counted(string options)
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        const string Next = "Pet ID,class,Outcome\na,Dog,\nb,Bird,Died\nz,Dog,Died";
        await host.RunAsync(Keyed, Today);

        var refusal = (await host.RunAsync($"{Keyed} {options}", Next)).Failed("--gone 'Outcome=Died'");

        Assert.Equal(["Added 0, changed 0, unchanged 1, deleted 1."], (await refusal.FollowAsync(Next)).Lines);
        Assert.Equal(["Added 0, changed 0, unchanged 1."], (await refusal.FollowAsync(Next)).Lines);
        Assert.Equal(["a", "c"], await host.ShowAsync("externalId"));
        Assert.Equal(["a", "b", "c"], (await host.GetAsync("/animals?showDeleted=true")).Each("externalId"));
    }

    [Theory, InlineData("1001", "1001.0"), InlineData("1001.0", "1001"), InlineData("1001.0", "1001.0")]
    public async Task An_id_that_was_taken_for_a_number_is_the_same_id(string stored, string next)
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        await host.CreateAsync($$"""{"class":"Dog","name":"Ash","age":1,"externalId":"{{stored}}"}""");

        (await host.RunAsync(Keyed, $"{Head}{next},Dog,Ash,2")).Succeeded();

        Assert.Equal([$"{stored} 2"], await host.ShowAsync("externalId", "age"));
    }

    [Theory, InlineData("00123", "123"), InlineData("A-1", "a1"), InlineData("1001", "\"1,001\"")]
    public async Task One_that_is_respelt_otherwise_is_refused(string stored, string next)
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        await host.RunAsync(Keyed, $"{Today}\n{stored},Dog,Elm,1");

        (await host.RunAsync(Keyed, $"{Today}\n{next},Dog,Elm,1")).Asked("line 5", $"with the id \"{stored}\"");
    }

    [SkippableTheory, Stores]
    public async Task Two_shelters_may_have_the_same_id_once_their_files_say_whose_it_is(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        await host.RunAsync(Keyed, $"{Head}A123,Dog,Ash,3");

        (await host.RunAsync(Keyed, $"{Head}A123,Dog,Bay,3")).Asked("--source NAME", "\"Bay\"", "\"Ash\"");
        (await host.RunAsync($"{Keyed} --source south", $"{Head}A123,Dog,Bay,3")).Succeeded();
        (await host.RunAsync($"{Keyed} --source south", $"{Head}A123,Dog,Bo,4")).Succeeded();

        Assert.Equal(
            ["- A123 Ash 3", "south A123 Bo 4"],
            await host.ShowAsync("externalSource", "externalId", "name", "age")
        );
    }

    [Fact]
    public async Task Among_known_animals_one_may_be_renamed_but_not_be_plainly_another()
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        await host.RunAsync(Keyed, Today);
        var other = Today.Replace("Cob,3", "Elm,9");

        (await host.RunAsync(Keyed, Today.Replace("Cob", "Dew"))).Succeeded();
        (await host.RunAsync(Keyed, other)).Asked("line 4 is \"Elm\" (Dog, 9), and animal 3 is \"Dew\" (Dog, 3)");
        (await host.RunAsync($"{Keyed} --gone name=Elm", other)).Asked("--trust-ids");
        (await host.RunAsync($"{Keyed} --trust-ids", other)).Succeeded();

        Assert.Equal(["Ash", "Bay", "Elm"], await host.ShowAsync("name"));
    }

    [Theory]
    [InlineData("", "import")]
    [InlineData("", "import --key Tag")]
    [InlineData("", "import --key \"Pet IDD\"")]
    [InlineData("--source north", "import")]
    public async Task Tomorrows_file_without_the_key_stops_and_is_told_the_key(string source, string command)
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        await host.RunAsync($"{Keyed} {source}", Today);

        var refusal = await host.RunAsync(command, Tomorrow);

        Assert.Equal(["Added 1, changed 2, unchanged 1."], (await refusal.FollowAsync(Tomorrow)).Succeeded().Lines);
        Assert.Equal(["a", "b", "c", "d"], await host.ShowAsync("externalId"));
    }

    [Theory]
    [InlineData("import", "import")]
    [InlineData("import", Keyed)]
    [InlineData(Keyed, "import --key name")]
    [InlineData("import --key Tag", "import")]
    [InlineData("import --key Tag", Keyed)]
    [InlineData($"{Keyed} --source north", $"{Keyed} --source nort")]
    public async Task No_other_change_of_command_doubles_the_registry_unless_that_is_meant(string first, string next)
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        await host.RunAsync(first, Today);

        (await host.RunAsync(next, Tomorrow)).Asked("of this file already", "--allow-repeats");
        Assert.Equal(3, (await host.ShowAsync("id")).Length);
        (await host.RunAsync($"{next} --allow-repeats", Tomorrow)).Succeeded();

        Assert.Equal(7, (await host.ShowAsync("id")).Length);
    }

    [Fact]
    public async Task A_file_of_new_arrivals_may_have_the_names_of_stored_animals()
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        await host.RunAsync(Keyed, Tomorrow);

        Assert.Equal(["Added 1, changed 0, unchanged 0."], (await host.RunAsync(Keyed, $"{Head}e,Dog,Ash,2")).Lines);
    }

    [Fact]
    public async Task Animals_move_to_a_source_and_a_deleted_one_stays_deleted()
    {
        await using var host = await SharedHost.TakeAsync();
        await host.RunAsync(Keyed, $"{Today}\nd,Dog,Elm,9");
        await host.DeleteAsync("/animals/3").ExpectAsync(204);

        (await host.RunAsync($"{Keyed} --source north", Tomorrow)).Asked("with no source", "--move-from ''");
        var moved = await Commands.RunAsync(
            ["import", "--key", "Pet ID", "--source", "north", "--move-from", "", "--server", $"{host.Grpc}"],
            System.Text.Encoding.UTF8.GetBytes(Tomorrow)
        );

        Assert.Equal(["Added 1, changed 2, unchanged 0."], moved.Succeeded().Lines);
        Assert.Equal(
            ["1 north Ash 2", "2 north Bayley 2", "4 - Elm 9", "5 north Dew 4"],
            await host.ShowAsync("id", "externalSource", "name", "age")
        );
    }

    [Fact]
    public async Task An_import_that_was_cut_off_is_finished_with_no_question()
    {
        await using var host = await TestHost.StartAsync();
        var file = $"class,name\n{string.Join('\n', Enumerable.Range(0, 1500).Select(row => $"Dog,n{row}"))}";
        await host.RunAsync("import", file);
        await using var database = host.Scratch.Open();
        await database.Database.ExecuteSqlAsync(
            $"DELETE FROM Animals WHERE Id > 1000; DELETE FROM RecordedRequests WHERE Id LIKE '%-1000'"
        );

        Assert.Equal(["500 1000"], (await host.RunAsync("import --json", file)).Show("imported", "alreadyImported"));
    }
}
