namespace GrpcAnimals.Tests;

/// <summary>A nightly command, as animals leave and come back, and as its options are forgotten or wrong.</summary>
public class NightlyImportTests
{
    private const string Keyed = "import --key ID";
    private const string North = $"{Keyed} --source north";
    private const string South = $"{Keyed} --source south";
    private const string Recipe =
        $"{North} --map Outcome=status --value Outcome:=available --gone Outcome=Died --gone Outcome=Transfer";
    private const string Head = "ID,class,name,age,Outcome\n";

    [Fact]
    public async Task An_adopted_animal_that_comes_back_is_on_offer_by_the_advised_command()
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        const string Left = $"{Head}1,Dog,Ash,3,Adoption";
        const string Back = $"{Head}1,Dog,Ash,3,";
        var refusal = await host.RunAsync(Keyed, Left);
        (await refusal.FollowAsync(Left)).Succeeded();

        (await host.RunAsync($"{Keyed} --map Outcome=status", Back)).Asked("--value 'Outcome:=available'");
        (await host.RunAsync($"{Keyed} --map Outcome=status --value Outcome:=", Back)).Succeeded();
        Assert.Equal(["ADOPTED"], await host.ShowAsync("status"));
        (await refusal.FollowAsync(Back)).Succeeded();

        Assert.Equal(["AVAILABLE"], await host.ShowAsync("status"));
    }

    [Fact]
    public async Task A_deleted_animal_that_comes_back_is_named_and_can_be_restored()
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        const string Back = $"{Head}1,Dog,Ash,4,\n2,Dog,Bay,5,Died";
        await host.RunAsync(Recipe, $"{Head}1,Dog,Ash,3,\n2,Dog,Bay,5,");
        await host.RunAsync(Recipe, $"{Head}1,Dog,Ash,3,Transfer\n2,Dog,Bay,5,Died");

        var left = (await host.RunAsync(Recipe, Back)).Succeeded();
        Assert.Empty(await host.ShowAsync("id"));
        var restored = await host.RunAsync($"{Recipe} --restore", Back);

        Assert.Contains("still there: animal 1 is \"Ash\" (Dog, 3) with the id \"1\". To bring", left.Error);
        Assert.Equal(["Added 0, changed 1, unchanged 0."], restored.Succeeded().Lines);
        Assert.Equal(["1 Ash 4 AVAILABLE"], await host.ShowAsync("id", "name", "age", "status"));
    }

    [Theory, InlineData(Recipe, "AVAILABLE"), InlineData($"{North} --gone Outcome=*", "ADOPTED")]
    public async Task Json_may_omit_an_outcome_that_no_animal_has(string command, string status)
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        await host.RunAsync(Recipe, $"{Head}1,Dog,Ash,3,Adoption");

        (await host.RunAsync(command, """[{"ID":1,"class":"Dog","name":"Ash","age":4}]""")).Succeeded();

        Assert.Equal([$"4 {status}"], await host.ShowAsync("age", "status"));
    }

    [Theory, InlineData("--age-unit months", "", "2 0", "24 3"), InlineData("", "--age-unit months", "24 3", "2 0")]
    public async Task Ages_in_another_unit_than_before_are_asked_about(
        string first,
        string next,
        string kept,
        string trusted
    )
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        const string File = $"{Head}1,Dog,Ash,24,\n2,Dog,,3,";
        await host.RunAsync($"{Keyed} {first}", File);

        (await host.RunAsync($"{Keyed} {next}", File)).Asked("age of 2 stored animals", "--age-unit", "--trust-ages");
        Assert.Equal(kept.Split(' '), await host.ShowAsync("age"));
        (await host.RunAsync($"{Keyed} {next} --trust-ages", File)).Succeeded();

        Assert.Equal(trusted.Split(' '), await host.ShowAsync("age"));
    }

    [Fact]
    public async Task A_wrong_source_deletes_no_other_shelters_animal()
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        await host.RunAsync(North, $"{Head}1,Dog,Ash,3,");
        await host.RunAsync(South, $"{Head}1,Dog,Bay,3,");

        (await host.RunAsync(Recipe, $"{Head}1,Dog,Bay,3,Died")).Asked("--source south");
        (await host.RunAsync(Recipe, $"{Head}1,Dog,Cob,3,")).Succeeded();

        Assert.Equal(["north Cob", "south Bay"], await host.ShowAsync("externalSource", "name"));
    }

    [Fact]
    public async Task A_forgotten_source_is_asked_for_where_every_stored_id_has_one()
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        const string Known = $"{Head}1,Dog,Ash,3,";
        const string New = $"{Head}5,Dog,Bay,3,";
        await host.RunAsync(North, Known);

        (await host.RunAsync(Keyed, Known)).Asked("of this file already", "--source north");
        (await host.RunAsync($"{Keyed} --allow-repeats", Known)).Asked("names no source");
        (await host.RunAsync(Keyed, New)).Asked("every stored id has one: \"north\"", "--source ''");
        await Commands.RunAsync(
            ["import", "--key", "ID", "--source", "", "--server", $"{host.Grpc}"],
            System.Text.Encoding.UTF8.GetBytes(New)
        );

        Assert.Equal(["north Ash", "- Bay"], await host.ShowAsync("externalSource", "name"));
    }

    [Fact]
    public async Task Lookalikes_at_another_shelter_neither_stop_a_file_nor_get_it_that_source()
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        await host.RunAsync(North, $"{Head}1,Dog,Ash,3,\n2,Dog,Bay,1,");

        (await host.RunAsync("import", $"{Head}1,Dog,Ash,3,\n7,Dog,Cob,1,\n8,Dog,Dew,2,")).Asked("--source NAME");
        var otherIds = await host.RunAsync(North, $"{Head}x,Dog,Ash,3,\ny,Dog,Bay,1,");
        var south = await host.RunAsync(South, $"{Head}S8,Dog,Ash,3,\nS9,Dog,Bay,1,");

        Assert.DoesNotContain("without ids", otherIds.Failed("--key COLUMN").Error);
        Assert.Equal(["Added 2, changed 0, unchanged 0."], south.Succeeded().Lines);
    }
}
