namespace GrpcAnimals.Tests;

/// <summary>Imports that meet what earlier ones stored.</summary>
public class DailyImportTests
{
    private const string Keyed = "import --key \"Pet ID\"";
    private const string Head = "Pet ID,class,name,age\n";

    [Fact]
    public async Task The_next_days_file_changes_what_differs_and_adds_what_is_new()
    {
        await using var host = await SharedHost.TakeAsync();
        await host.RunAsync(Keyed, $"{Head}a,Dog,Ash,1\nb,Bird,Bay,2\nc,Dog,Cob,3\nd,Dog,Dew,4");
        await host.PatchAsync("/animals/3", """{"tail":"long"}""").ExpectAsync(200);
        await host.DeleteAsync("/animals/4").ExpectAsync(204);

        var next = await host.RunAsync(
            Keyed,
            $"{Head}a,Dog,Ash,1\nb,Bird,,2\nc,Dog,Cob,4\nd,Dog,Dew,5\ne,Dog,,\na,Dog,Ashy,"
        );

        Assert.Equal(["Added 1, changed 2, unchanged 1."], next.Succeeded().Lines);
        Assert.Matches("(?s)Left out 1 row whose id comes again.*Left 1 deleted animal deleted", next.Error);
        Assert.Equal(
            ["a Ashy 1 -", "b Bay 2 -", "c Cob 4 long", "e - - -"],
            (await host.RunAsync("list --json")).Show("externalId", "name", "age", "tail")
        );
    }

    [Fact]
    public async Task The_last_row_of_an_id_wins_across_batches()
    {
        await using var host = await SharedHost.TakeAsync();
        var random = new Random(3);
        var rows = Enumerable.Range(0, 4000).Select(row => (Id: $"k{random.Next(2500)}", Name: $"n{row}")).ToList();
        var file = Head + string.Join('\n', rows.Select(row => $"{row.Id},Dog,{row.Name},"));
        var last = rows.GroupBy(row => row.Id, (id, same) => $"{id} {same.Last().Name}").Order().ToList();

        await host.RunAsync($"{Keyed} --trust-ids", file);
        var again = await host.RunAsync($"{Keyed} --trust-ids --json", file);

        Assert.Equal(
            [$"0 0 {last.Count} {4000 - last.Count}"],
            again.Show("added", "changed", "unchanged", "repeated")
        );
        Assert.Equal(last, (await host.RunAsync("list --json")).Show("externalId", "name").Order());
    }

    [Theory, InlineData(Keyed), InlineData("import")]
    public async Task Two_animals_that_differ_only_in_their_ids_are_two(string command)
    {
        await using var host = await SharedHost.TakeAsync();

        var first = await host.RunAsync(command, $"{Head}a,Dog,,");
        await host.RunAsync(command, $"{Head}b,Dog,,");
        await host.RunAsync(command, $"{Head}b,Dog,,");

        Assert.Equal(2, (await host.GetAsync("/animals")).Each("id").Count);
        Assert.Equal(command != Keyed, first.Error.Contains("pass --key 'Pet ID'"));
    }

    [Fact]
    public async Task A_birthday_does_not_make_the_same_file_a_new_import()
    {
        await using var host = await SharedHost.TakeAsync();

        await host.RunAsync("import", "class,DOB\nDog,2020-06-16");
        var again = await host.RunAsync("import --json", "class,DOB\nDog,2020-06-16", terminal =>
            terminal with
            {
                Clock = Commands.On(2030, 6, 16),
            }
        );

        Assert.Equal(["0 1"], again.Show("imported", "alreadyImported"));
    }

    [Fact]
    public async Task A_last_row_that_is_skipped_lets_no_earlier_one_in_and_deletes_nothing()
    {
        await using var host = await SharedHost.TakeAsync();
        const string Command = $"{Keyed} --skip Site=South --gone Outcome=Died";
        await host.RunAsync(Command, "Pet ID,class,Site,Outcome\na,Dog,,\nb,Dog,,");

        var next = await host.RunAsync(
            Command,
            "Pet ID,class,Site,Outcome\na,Dog,,\nb,Dog,South,Died\nc,Dog,,\nc,Dog,South,"
        );

        Assert.Equal(["Added 0, changed 0, unchanged 1."], next.Succeeded().Lines);
        Assert.Contains("skipped for 1 stored animal, left as before: animal 2", next.Error);
    }

    [Fact]
    public async Task Another_class_is_refused_by_line_until_it_is_asked_for()
    {
        await using var host = await SharedHost.TakeAsync();
        const string Next = $"{Head}b,Dog,,\n*a\\,Bird,Ash,2";
        await host.RunAsync(Keyed, $"{Head}*a\\,Dog,Ash,1");

        (await host.RunAsync(Keyed, Next)).Asked("would change the class of 1 stored animal: line 3", "--reclassify");

        Assert.Equal(
            ["Added 1, changed 1, unchanged 0."],
            (await host.RunAsync($"{Keyed} --reclassify", Next)).Succeeded().Lines
        );
        Assert.Equal(["Bird Ash 2"], (await host.RunAsync("get 1 --json")).Show("class", "name", "age"));
    }

    [Theory]
    [InlineData("a,Dog,Ash,\na,Bird,Bay,", "Dog and Bird", "")]
    [InlineData("a,Dog,Ash,\na,Canine,Ashy,\na,Bird,Bay,\na,Dog,Ash,", "Dog and Bird", "--reclassify")]
    [InlineData("a,Dog,Ash,\na,Cat,Bay,", "Dog and another kind of animal", "--skip-unknown-classes")]
    [InlineData("a,Bird,Bay,\na,Dog,Ash,", "Bird and Dog", "--skip name=Bay")]
    public async Task Rows_of_one_id_and_two_classes_are_refused_or_all_left_out(
        string rows,
        string classes,
        string options
    )
    {
        await using var host = await SharedHost.TakeAsync();
        var file = $"{Head}b,Dog,Cob,\n{rows}";

        (await host.RunAsync($"{Keyed} {options}", file)).Asked($"the id \"a\" stands for two animals, {classes}.");

        Assert.Empty((await host.GetAsync("/animals")).Each("id"));
        Assert.Equal(
            ["Added 1, changed 0, unchanged 0."],
            (await host.RunAsync($"{Keyed} {options} --skip-bad-rows", file)).Succeeded().Lines
        );
        Assert.Equal(["Cob"], (await host.GetAsync("/animals")).Each("name"));
    }

    [Fact]
    public async Task A_row_that_cannot_be_read_does_not_say_that_its_animal_has_gone()
    {
        await using var host = await SharedHost.TakeAsync();
        await host.RunAsync(Keyed, $"{Head}a,Dog,Ash,1");

        var next = await host.RunAsync($"{Keyed} --skip-bad-rows", $"{Head}a,Dog,Ash,1,more\nb,Dog,Bay,2");

        Assert.Contains("Left out line 2", next.Succeeded().Error);
        Assert.DoesNotContain("is skipped", next.Error);
    }
}
