namespace GrpcAnimals.Tests;

/// <summary>Files that would make a wrong registry, whatever it holds.</summary>
public class ImportQuestionTests
{
    [Theory]
    [InlineData("Outcome Type|,Euthanasia,Died")]
    [InlineData("Status|available,DECEASED,Returned to Owner")]
    [InlineData("outcome|NA,Euthanized - medical,Transfer")]
    [InlineData("Date of Death|N/A,2030-01-01,2030-02-02")]
    [InlineData("Deceased|no,yes,TRUE")]
    [InlineData("Disposition|,Died in kennel,Put to sleep")]
    public async Task An_animal_that_has_died_or_left_is_asked_about_and_then_not_added(string column)
    {
        var cells = column.Split('|', ',');
        var file = $"class,name,{cells[0]}\nDog,Ash,{cells[1]}\nDog,Bay,{cells[2]}\nBird,Cob,{cells[3]}";

        var refusal = (await Commands.DryRunAsync(file, "--skip-bad-rows")).Failed($"\"{cells[2]}\" 1 (from line 3)");

        Assert.Equal(["Ash"], (await refusal.FollowAsync(file)).Show("name"));
    }

    [Theory]
    [InlineData("class,Status\nDog,Died\nDog,Foster", "")]
    [InlineData("class,Outcome\nDog,Died\nDog,Foster", "--gone Outcome=Died")]
    [InlineData("class,Outcome\nDog,Died\nDog,Foster", "--skip Outcome=Died")]
    public async Task An_outcome_that_is_not_understood_gets_choices_and_no_advice(string file, string options) =>
        (await DryRunAsync(file, options)).Asked("\"Foster\" 1", "--gone", "--value", "--map");

    [Theory]
    [InlineData(
        "class,Outcome,Outcome Date\nDog,Foster,2030-01-01",
        "--map Outcome=status --value Outcome:Foster=available"
    )]
    [InlineData("class,Active,On Shelter,Date Out\nDog,No,No,2030-01-01\nDog,Yes,Yes,", "--gone Active=No")]
    [InlineData("class,Kennel\nDog,\nDog,K1", "--gone Kennel=(blank)")]
    [InlineData("class,Status,Outcome\nDog,adopted,Adoption", "")]
    [InlineData("class,Adoptable,Note\nDog,yes,Dead set on walks", "")]
    [InlineData("class,Hash\nDog,dead16d3181e", "")]
    [InlineData("class,Outcome\nDog,Transfer", "--map Outcome=")]
    [InlineData("class,Outcome\nDog,Foster\nDog,Died", "--only Outcome=Foster")]
    [InlineData("class,Outcome\nDog,None\nDog,Died\nDog,Lost", "--gone Outcome=*")]
    [InlineData("class,Status\nDog,Available\nDog,Died", "--gone Status=*")]
    [InlineData("class,Deceased\nDog,no\nDog,yes", "--gone Deceased=*")]
    [InlineData("Type,name\n1,Ash\n2,Bay", "--class Dog --only Type=1")]
    [InlineData("Type,name\n1,Ash\n2,Bay", "--class Dog --skip Type=2")]
    [InlineData("Type,name\nStray,Ash", "--class Dog --map Type=")]
    [InlineData("class,age\nBird,60", "")]
    [InlineData("class,age\nDog,60", "--age-unit years")]
    public async Task What_is_plausible_or_settled_is_not_asked_about(string file, string options) =>
        Assert.Single((await DryRunAsync(file, options)).Succeeded().Lines);

    [Theory]
    [InlineData("class,Active\nDog,No", "", "\"Active\" seems to say")]
    [InlineData("class,On Shelter\nDog,No", "", "\"On Shelter\" seems to say")]
    [InlineData("class,Date Out\nDog,2030-01-01", "", "\"Date Out\" seems to say")]
    [InlineData("class,Outcome,Outcome Date\nDog,,2030-01-01", "--map Outcome=status", "\"Outcome Date\" seems")]
    [InlineData("""{"class":"Dog","outcomes":[{"type":"Died"}]}""", "", "\"outcomes\" seems to say")]
    [InlineData("class,Outcome\nDog,Returned", "--map Outcome=status", "--value 'Outcome:VALUE=available'")]
    [InlineData(
        "class,Outcome\nDog,Foster\nDog,Pending\nDog,Died in foster",
        "--gone Outcome=*",
        "\"Foster\" 1 (from line 2), \"Pending\" 1 (from line 3)."
    )]
    [InlineData("class,Outcome\nDog,\nDog,Died", "--gone Outcome=", "--gone 'Outcome=*'")]
    [InlineData("class,name,Outcome\nDog,Ash, Jr,Died", "--gone Outcome=*", "Mend those rows")]
    [InlineData("class,name\nDog,Ash\n,Bay", "", "Mend those rows")]
    [InlineData("class\nDog\nParrot\nCat", "", "\"Parrot\" 1")]
    [InlineData("ID,class,Outcome\n1,Dog,\n1,Dog,Died", "", "\"Died\" 1")]
    [InlineData("ID,class,Outcome\n1,Dog,\n1,Dog,Died", "--gone Outcome=Died", "--key ID: they are visits")]
    [InlineData("id,class,externalId\n82,Dog,a", "--key id", "--key externalId")]
    [InlineData("Species,name\n1,Ash", "--value class:1=Dog", "--map 'Species=class'")]
    [InlineData("""{"class":"Dog"}""", "--gone Kennel=(blank)", "not a column")]
    [InlineData("""{"class":"Dog"}""", "--only Site=North", "not a column")]
    public async Task What_the_file_leaves_in_doubt_gets_choices_and_no_command(
        string file,
        string options,
        string message
    ) => (await DryRunAsync(file, options)).Asked(message);

    [Fact]
    public async Task An_outcome_that_is_an_object_is_its_type()
    {
        const string File =
            """[{"class":"Dog","name":"Ash","outcome":{"type":"Died"}},{"class":"Dog","name":"Bay","outcome":{}}]""";

        var refusal = (await DryRunAsync(File, "")).Failed("--gone 'outcome=Died'");

        Assert.Equal(["Bay"], (await refusal.FollowAsync(File)).Show("name"));
    }

    [Theory]
    [InlineData("ID,name,age|1,Ash,3|ID,Name,Age|2,,|Printed 1/1/2030,,", "--key ID", "Ash -")]
    [InlineData("ID,name,age|KENNELS,,|1,Ash,3", "--key ID", "Ash")]
    [InlineData("name,age|Ash,3|Bay,|name,age|Printed 1/1/2030,", "", "Ash Bay")]
    public async Task A_heading_a_footer_or_a_repeated_header_is_no_dog(string table, string options, string names)
    {
        var (file, command) = (table.Replace('|', '\n'), $"--class Dog --unknown-ages {options}");

        (await DryRunAsync(file, command)).Asked("1 row of one cell", "--headings skip");

        Assert.Equal(names.Split(' '), (await DryRunAsync(file, $"{command} --headings skip")).Show("name"));
        Assert.Equal(names.Split(' ').Length + 1, (await DryRunAsync(file, $"{command} --headings keep")).Lines.Length);
    }

    [Theory]
    [InlineData("Intake Date,Outcome|1,4,2030-01-30,|1,3,2029-02-01,", "an earlier date on line 3", "4", "3")]
    [InlineData(
        "Date,Outcome|1,4,02/03/2030,|1,3,03/02/2030,|2,1,25/01/2030,Died",
        "an earlier date on line 3",
        "4",
        "3"
    )]
    [InlineData("Note,Outcome|1,4,,Died|1,3,,", "has died on line 2", "", "3")]
    public async Task Visits_that_go_back_in_time_are_asked_about(
        string table,
        string message,
        string first,
        string last
    )
    {
        const string Command = "--class Dog --key ID --gone Outcome=Died";
        var file = $"ID,age,{table.Replace('|', '\n')}";

        (await DryRunAsync(file, Command)).Asked(message, "--newest first");

        Assert.Equal(first, string.Concat((await DryRunAsync(file, $"{Command} --newest first")).Show("age")));
        Assert.Equal([last], (await DryRunAsync(file, $"{Command} --newest last")).Show("age"));
    }

    [Fact]
    public async Task Visits_in_the_order_of_time_are_not()
    {
        const string File = "ID,age,Date In,Outcome\n1,3,12/30/2029,Transfer\n2,5,1/1/2020,\n1,4,1/2/2030,";

        Assert.Equal(["5", "4"], (await DryRunAsync(File, "--class Dog --key ID --gone Outcome=*")).Show("age"));
    }

    [Fact]
    public async Task A_death_in_a_column_of_another_name_is_asked_about_too() =>
        (await DryRunAsync("class,Remark\nDog,Shy\nDog,Deceased", "")).Asked("\"Remark\"", "\"Deceased\" 1");

    [Fact]
    public async Task Coded_classes_and_ages_in_months_are_shown_and_asked_about()
    {
        const string File = "Kind,Name,Age\n1,Ash,3\n2,Bay,24\n1,Cob,84";
        const string Mapped = "--map Kind=class --value class:1=Dog --skip-unknown-classes";
        const string Codes = "\"1\" 2 (from line 2), \"2\" 1 (from line 3)";

        (await DryRunAsync(File, "")).Asked(Codes, "--map 'Kind=class'");
        (await DryRunAsync(File, "--class Dog")).Asked(Codes, "cannot be years");
        (await DryRunAsync(File, "--map Kind=class")).Asked(Codes);
        (await DryRunAsync(File, $"{Mapped} --unknown-ages")).Asked("cannot be years: \"84\"", "--age-unit months");

        Assert.Equal(["Ash 0", "Cob 7"], (await DryRunAsync(File, $"{Mapped} --age-unit months")).Show("name", "age"));
    }

    [Fact]
    public async Task No_class_is_advised_and_none_is_taken_against_a_column_of_species()
    {
        (await DryRunAsync("name,Breed\nAsh,Pug", "")).Asked("No column holds the class");
        (await DryRunAsync("class\nＤｏｇ\nDgo", "")).Asked("1 row whose class is not Bird or Dog: \"Dgo\"");
        (await DryRunAsync("name,Group\nAsh,Cat\nBay,Other", "--class Dog")).Asked("\"Group\"", "\"Cat\" 1");
    }

    [Theory]
    [InlineData("Years Old,Months Old|0,18|,14|,3|2,6|2,30|4,|NA,NA", "1 1 0 2 2 4 -")]
    [InlineData("Age (months),Age (years)|18,NA|11,3", "1 3")]
    [InlineData("Years,Months|0,25|3,0", "2 3")]
    [InlineData("Age,Age in weeks|1 year,104.5|,60", "1 1")]
    [InlineData("Years Old,Months Old|0.00E+00,18|about 0,30|０,１８", "1 2 1")]
    [InlineData("Months Old|18", "1")]
    public async Task Months_beside_years_count(string table, string ages) =>
        Assert.Equal(ages.Split(' '), (await DryRunAsync(table.Replace('|', '\n'), "--class Dog")).Show("age"));

    [Fact]
    public async Task Months_that_contradict_the_years_are_a_bad_row() =>
        (await DryRunAsync("Years Old,Months Old\n5,18", "--class Dog")).Failed("line 2, column \"Months Old\"");

    [Fact]
    public async Task A_word_for_no_name_is_no_name()
    {
        const string File =
            "class,name,wing\nDog,NA,NA\nDog,n/a,\nDog,NULL,\nDog,Unknown,\nDog,(no name),\nDog,?,\nDog,Nan,";

        Assert.Equal(["-", "-", "-", "-", "-", "-", "Nan"], (await DryRunAsync(File, "")).Show("name"));
        Assert.Equal("NA", (await DryRunAsync(File, "--value name:NA=NA")).Show("name")[0]);
    }

    [Theory]
    [InlineData("ID,name,age\n7,Ash,9\n7,Bay,2\n8,Cob,4")]
    [InlineData("ID,name\n7,Ash\n7,\n7.0,Bay")]
    [InlineData("ID,age,breed\n7,9,Pug\n7,2,Beagle\n8,4,Pug")]
    public async Task A_column_whose_repeats_are_other_animals_is_no_key_and_is_not_advised(string file)
    {
        var unkeyed = await DryRunAsync(file, "--class Dog");

        (await DryRunAsync(file, "--class Dog --key ID --skip-bad-rows")).Asked("\"ID\" is no key", "on line 2");
        Assert.Equal(3, unkeyed.Succeeded().Lines.Length);
        Assert.DoesNotContain("--key", unkeyed.Error);
    }

    [Fact]
    public async Task Repeat_visits_are_one_animal()
    {
        const string File = "ID,name,age\n7,*Ash,1\n8,,2\n7,ASH,6\n8,Bay,2\n8,Bayley,3";

        Assert.Equal(["ASH 6", "Bayley 3"], (await DryRunAsync(File, "--class Dog --key ID")).Show("name", "age"));
        Assert.Contains("pass --key ID", (await DryRunAsync(File, "--class Dog")).Error);
    }

    [Fact]
    public async Task Among_many_visits_one_may_have_a_new_name_but_not_a_new_breed_as_well()
    {
        var file = $"ID,name,breed\n{string.Concat(Enumerable.Repeat("7,Ash,Pug\n", 9))}7,Bay,";

        Assert.Equal(["Bay"], (await DryRunAsync($"{file}Pug", "--class Dog --key ID")).Show("name"));
        (await DryRunAsync($"{file}Beagle", "--class Dog --key ID")).Asked("is no key", "on line 11");
    }

    [Fact]
    public async Task A_key_that_is_no_column_is_refused_and_no_api_key_is_repeated()
    {
        var old = await DryRunAsync("Pet ID,class\na,Dog", "--key hush");
        var other = await DryRunAsync("class\nCat", "--api-key=hush");

        old.Asked("An API key goes in --api-key");
        Assert.DoesNotContain("hush", old.Error + other.Failed("--api-key KEY").Error);
    }

    private static Task<Ended> DryRunAsync(string file, string options) =>
        Commands.DryRunAsync(file, options.Split(' ', StringSplitOptions.RemoveEmptyEntries));
}
