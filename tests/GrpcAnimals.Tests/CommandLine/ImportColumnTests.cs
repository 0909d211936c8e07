namespace GrpcAnimals.Tests;

/// <summary>Columns and values as shelters write them.</summary>
public class ImportColumnTests
{
    private const string Outcomes =
        "Kind,Called,Outcome\nDOG,Ash,ADOPTION\nDOG,Bay,EUTHANIZE\nDOG,Cob,RETURN TO OWNER\nDOG,Dew,";

    [Theory]
    [InlineData("Animal Type,Pet name,Pet Age\nDOG,Ash,2 YEARS")]
    [InlineData("Type,speciesname,animalname,age_upon_intake,age_upon_outcome,DOB\nStray,Canine,Ash,1,2,2001-01-01")]
    [InlineData("Species,Name,Age,Age Unit\nDog,Ash,110,weeks")]
    [InlineData("種別,名前,Age (months)\n犬,Ash,30")]
    [InlineData("Report of 3 June\n\nSpecies,Name,Birth Year\nDog,Ash,2028\nTotal,1,\n,Grand total: 1")]
    public async Task The_usual_columns_are_recognised_and_printed(string file)
    {
        var ended = await Commands.DryRunAsync(file);

        Assert.Equal(["Dog Ash 2"], ended.Show("class", "name", "age"));
        Assert.Matches("Columns: .* as class, .* as name", ended.Error);
    }

    [Fact]
    public async Task A_default_class_is_only_for_rows_that_name_none()
    {
        const string File = "Species,name\nCat,Ash\nDog,Bay\n,Cob";

        var refusal = await Commands.DryRunAsync(File, "--class", "Dog");

        Assert.Equal(["Bay", "Cob"], (await refusal.FollowAsync(File)).Show("name"));
        Assert.Equal(
            ["Total", "Bay"],
            (await Commands.DryRunAsync("name,Intake\nTotal,\nBay,Stray\nTotal,2", "--class", "Dog")).Show("name")
        );
        Assert.Equal(["Total"], (await Commands.DryRunAsync("name,class\nTotal,Dog")).Show("name"));
    }

    [Fact]
    public async Task Values_can_be_mapped_and_one_that_no_row_has_is_named()
    {
        var ended = await Commands.DryRunAsync(
            "kind,name\n狗,Ash\nHound,Bay\n鳥,Cob\nLori,Dew",
            "--value",
            "class:hound=Dog",
            "--value",
            "kind:Lori=Bird",
            "--skip",
            "name=Elm"
        );

        Assert.Equal(["Dog", "Dog", "Bird", "Bird"], ended.Show("class"));
        Assert.Contains("No row has the value of --skip 'name=Elm'.", ended.Error);
    }

    [Fact]
    public async Task Only_an_animal_that_is_still_there_need_be_offered()
    {
        string[] named = ["--map", "Called=name"];

        var unaware = await Commands.DryRunAsync(Outcomes, named);
        var only = await Commands.DryRunAsync(Outcomes, [.. named, "--only", "Outcome="]);
        var mapped = await Commands.DryRunAsync(Outcomes, [.. named, "--map", "Outcome=status"]);
        var all = await Commands.DryRunAsync(
            Outcomes,
            [.. named, "--map", "Outcome=status", "--value", "status:*=adopted", "--skip", "Outcome=euthanize"]
        );

        Assert.Equal(["Ash ADOPTED", "Dew AVAILABLE"], (await unaware.FollowAsync(Outcomes)).Show("name", "status"));
        Assert.Equal(["Dew"], only.Show("name"));
        Assert.Equal(["Ash ADOPTED", "Dew -"], (await mapped.FollowAsync(Outcomes)).Show("name", "status"));
        Assert.Equal(["Ash ADOPTED", "Cob ADOPTED", "Dew -"], all.Show("name", "status"));
    }

    [Fact]
    public async Task A_value_that_is_no_id_matches_nothing()
    {
        var none = "|N/A|1.23457E+11|TBD|t.b.a.|0|000-000|0.0|-1|999999999|xxx|???|--|No chip|pending|#REF!".Split('|');
        string[] ids = ["1", "10", "007", "9999", "X", "TBD-4", "A-1", "Nova"];
        var file = $"Chip,class\n{string.Join('\n', none.Concat(ids).Select(id => $"{id},Dog"))}";

        var refusal = await Commands.DryRunAsync(file, "--key", "Chip");

        Assert.Contains("line 5, column \"Chip\": externalId is \"TBD\", which stands for no id", refusal.Error);
        Assert.Equal(ids, (await Commands.DryRunAsync(file, "--key", "Chip", "--skip-bad-rows")).Show("externalId"));
    }

    [Theory]
    [InlineData("Age,Units|8,weeks|30,Months|3,|2 years,days|about 8,wks", "0 2 3 2 0")]
    [InlineData("Age,UOM|8,W|30,M|3,Y", "0 2 3")]
    [InlineData("Edad,Unidad|8,semanas|3,años", "0 3")]
    [InlineData("Age Period,Age|weeks,8", "0")]
    [InlineData("Unit of Age,Age|weeks,8", "0")]
    [InlineData("Intake Age,Intake Age Unit,Outcome Age,Outcome Age Unit|8,weeks,3,years", "3")]
    [InlineData("Age,Sex|8,M", "8")]
    [InlineData("Age,Unit|8,A|8,D", "8 8")]
    [InlineData("Age,Weight,Units|8,20,kg", "8")]
    [InlineData("Age,Stay,Stay Units|8,20,days", "8")]
    public async Task A_bare_age_is_in_the_unit_that_its_row_gives_it(string table, string ages) =>
        Assert.Equal(
            ages.Split(' '),
            (await Commands.DryRunAsync(table.Replace('|', '\n'), "--class", "Dog")).Show("age")
        );

    [Fact]
    public async Task A_unit_that_is_unknown_or_may_be_another_columns_is_refused()
    {
        const string File = "class,Age,Stay,Units\nDog,8,20,weeks";

        (await Commands.DryRunAsync("class,Age,Units\nDog,8,weeks\nDog,8,moons")).Failed("not \"8 moons\"");
        (await Commands.DryRunAsync(File)).Failed("--map 'Units=ageUnit', and if not, --map 'Units='");

        Assert.Equal(["0"], (await Commands.DryRunAsync(File, "--map", "Units=ageUnit")).Show("age"));
        Assert.Equal(["8"], (await Commands.DryRunAsync(File, "--map", "Units=")).Show("age"));
    }

    [Theory]
    [InlineData("2020-06-15|2020-06-16 08:00:00|20200101", "10 9 10")]
    [InlineData("07/06/2020|25/12/2020", "10 9")]
    [InlineData("07/06/2020|12/25/2020 12:00:00 AM", "9 9")]
    [InlineData("1.1.29|31.12.99|N/A|1.1.1900|43997", "1 30 - - 10")]
    [InlineData("1/15/31|6/16/30|6/15/30|1/15/85|15-Jan-31|1/15/2031", "- - 0 45 - -")]
    [InlineData("March 3rd, 2025|3-Jul-25|2025|2031-01-01", "5 4 5 -")]
    public async Task A_birth_date_gives_the_age_and_its_column_settles_the_order(string dates, string ages) =>
        Assert.Equal(
            ages.Split(' '),
            (await Commands.DryRunAsync($"class;Date Of Birth\nDog;{dates.Replace("|", "\nDog;")}")).Show("age")
        );

    [Fact]
    public async Task An_order_of_day_and_month_that_nothing_settles_is_asked_for()
    {
        const string File = "class,DOB\nDog,07/06/2020";

        (await Commands.DryRunAsync(File)).Asked("--dates mdy", "--dates dmy");

        Assert.Equal(["10"], (await Commands.DryRunAsync(File, "--dates", "dmy")).Show("age"));
    }

    [Theory]
    [InlineData("class,name,age,status\nDog,Ash,Young,adoptable\nCat,Bay,1,adopted\nDog,Cob,1,Died", "Ash", "")]
    [InlineData("class,Called\nDog,Ash", "Ash", "--map Caled=name")]
    [InlineData("class,name,Gone\nDog,Ash,\nDog,Bay,yes", "Ash", "--skip Goen=yes")]
    [InlineData("class,name,Pet ID\nDog,Ashy,1\nDog,Ash,1", "Ash", "--key Pet_IDD")]
    [InlineData("class,name,externalId\nDog,Ashy,1\nDog,Ash,1", "Ash", "")]
    [InlineData("{\"dogs\":[{\"class\":\"Dog\",\"name\":\"Ash\"}],\"birds\":[{\"class\":\"Bird\"}]}", "Ash", "")]
    public async Task The_command_that_ends_a_refusal_works(string file, string name, string options)
    {
        var refusal = await Commands.DryRunAsync(file, options.Split(' ', StringSplitOptions.RemoveEmptyEntries));

        Assert.Equal([name], (await refusal.FollowAsync(file)).Show("name"));
    }

    [Fact]
    public async Task A_refusal_offers_no_way_round_a_quote_that_runs_on()
    {
        var open = await Commands.DryRunAsync("class,name\nDog,\"Ash\nDog,Bay", "--skip-bad-rows");

        Assert.DoesNotContain("get past", open.Failed("not closed").Error);
    }

    [Fact]
    public async Task A_dry_run_has_the_limits_of_the_server()
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        var fields = (await OpenApiDocument.ReadAsync(host)).Root["components"]!["schemas"]!["AnimalPatch"]![
            "properties"
        ]!.AsObject();
        var limited = fields.Where(field => field.Value!["maxLength"] is not null).ToList();

        Assert.NotEmpty(limited);
        foreach (var (name, schema) in limited)
        {
            var most = (int)schema!["maxLength"]!;
            var start = $"class,{name}\n{(name == "wing" ? "Bird" : "Dog")},";
            (await Commands.DryRunAsync(start + string.Concat(Enumerable.Repeat("🐕", most)))).Succeeded();
            (await Commands.DryRunAsync(start + new string('x', most + 1))).Failed($"at most {most} characters");
        }
    }
}
