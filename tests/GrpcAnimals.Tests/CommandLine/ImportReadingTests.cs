using System.Text;

namespace GrpcAnimals.Tests;

public class ImportReadingTests
{
    private const string Clean = "class,name,age,wing\nBird,\"Zoë, €\",3,big\nDog,Rex,,\n";

    private static readonly string[] s_records =
    [
        """{"class":"Bird","name":"Zoë, €","age":3,"wing":"big"}""",
        """{"class":"Dog","name":"Rex"}""",
    ];

    [Theory]
    [InlineData(Clean)]
    [InlineData("sep=;\r\nclass;name;age;wing\r\nBird;Zoë, €;3,0;big\r\n;;;\r\n\r\nDog;Rex;NO AGE;")]
    [InlineData("class\tname\tage\twing\rBird\tZoë, €\t3\tbig\rDog\tRex\r")]
    [InlineData(
        "[Draft] Pets, by name, 2030\n\n Wing , CLASS ,Name,A ge,id,\nbig, bIRD , \"Zoë, €\" , 3 Years ,7,\n,DOG, Rex ,,8,\n"
    )]
    [InlineData(
        """[{"class":"bird","Name":"Zoë, €","age":"3","wing":"big","id":7},{"name":"Rex","age":null,"class":"Dog"},]"""
    )]
    [InlineData(
        "{\"class\":\"Bird\",\"name\":\"Zoë, €\",\"age\":3,\"wing\":\"big\"}\r\n\r\n{\"class\":\"Dog\",\"name\":\"Rex\",\"vet\":{}}"
    )]
    public async Task Every_layout_gives_the_same_records(string file) =>
        Assert.Equal(s_records, (await Commands.DryRunAsync(file)).Succeeded().Lines);

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    public async Task Every_encoding_with_a_mark_gives_the_same_records(string name)
    {
        var encoding = Encoding.GetEncoding(name);

        foreach (var text in new[] { Clean, string.Join('\n', s_records) })
        {
            Assert.Equal(
                s_records,
                (await Commands.DryRunAsync([.. encoding.Preamble, .. encoding.GetBytes(text)])).Succeeded().Lines
            );
        }
    }

    [Theory]
    [InlineData("\"a \"\"b\"\"\"", "a \"b\"")]
    [InlineData("\"a\r\n\r\nb\"", "a\r\n\r\nb")]
    [InlineData("12\" tail", "12\" tail")]
    [InlineData("'Bama", "'Bama")]
    [InlineData("'=1", "=1")]
    [InlineData("#1", "#1")]
    public async Task A_cell_keeps_its_text(string cell, string name) =>
        Assert.Equal(
            name,
            (string?)JsonNode.Parse((await Commands.DryRunAsync($"name,class\n{cell},Dog")).Succeeded().Out)!["name"]
        );

    [Theory]
    [InlineData("0", 0)]
    [InlineData("2.9", 2)]
    [InlineData("1.0E+01", 10)]
    [InlineData("NaN", null)]
    [InlineData("3 years", 3)]
    [InlineData("1 YEAR 5 MONTHS", 1)]
    [InlineData("1 yr, 12 mos", 2)]
    [InlineData("11 months", 0)]
    [InlineData("24 months old", 2)]
    [InlineData("6 WEEKS", 0)]
    [InlineData("60 weeks", 1)]
    [InlineData("NO AGE", null)]
    [InlineData("n/a", null)]
    [InlineData("", null)]
    [InlineData("Over 1 year", 1)]
    [InlineData("10+", 10)]
    [InlineData("10+ years", 10)]
    [InlineData("about a year", 1)]
    [InlineData("< 1", 0)]
    [InlineData("Under 6 months", 0)]
    [InlineData("3-6 months", 0)]
    [InlineData("11 YEARS -1 MONTHS", 10)]
    [InlineData("51 weeks", 0)]
    [InlineData("52 weeks", 1)]
    [InlineData("364 days", 0)]
    [InlineData("730 days", 2)]
    public async Task An_age_floors_to_whole_years(string age, int? years) =>
        Assert.Equal(
            years,
            (int?)JsonNode.Parse((await Commands.DryRunAsync($"class;age\nDog;{age}")).Succeeded().Out)!["age"]
        );

    [Theory]
    [InlineData("", "It is empty")]
    [InlineData("PK\u0003\u0004", "workbook")]
    [InlineData("<html><table>", "XML or HTML")]
    [InlineData("Intake,Pet\nStray,Rex", "--map 'Animal Type=class'")]
    [InlineData("class,Name,name\nDog,a,b", "all stand for name")]
    [InlineData("class,name\nDog,Rex,3", "line 2: it has 3 cells")]
    [InlineData("class,name\nDog,\"Rex\nDog,Max", "line 2: a quoted cell is not closed")]
    [InlineData("class,name,age\n\nDog,\"a\nb\",1\nDog,c,old", "line 5, column \"age\"")]
    [InlineData("class;age\nDog;1.000", "line 2, column \"age\"")]
    [InlineData("class,age\nDog,-1 years", "line 2, column \"age\"")]
    [InlineData("class,age\nDog,201", "age must be from 0 to 200, not \"201\"")]
    [InlineData("class,age\nDog,2-4 years", "line 2, column \"age\"")]
    [InlineData("class,age\nDog,6 months - 2 years", "line 2, column \"age\"")]
    [InlineData("class,age\nDog,Under 3", "line 2, column \"age\"")]
    [InlineData("{\"result\":{\"count\":0}}\n{\"error\":1}", "No column holds")]
    [InlineData("class,wing\nDog,big", "wing is not a field of a Dog")]
    [InlineData("class,name\n,Rex", "line 2, column \"class\": class is missing")]
    [InlineData("class,listEndTime\nDog,01/02/2030", "a time with its zone")]
    [InlineData("class,listStartTime,listEndTime\nDog,2031-01-01T00:00:00Z,2030-01-01T00:00:00Z", "must not be after")]
    [InlineData(
        "class\nCat\ncat\nDog\n\u001bFish",
        "3 rows whose class is not Bird or Dog: \"Cat\" 2 (from line 2), \"\\u001bFish\" 1"
    )]
    [InlineData("[\n{\"class\":\"Dog\"},\n{\"class\":\"Dog\",\"name\":[]}]", "line 3, column \"name\"")]
    [InlineData(
        "{\"class\":\"Dog\"}\n{\"class\":\"Dog\",\"age\":1,\"age\":2}",
        "line 2, column \"age\": age is given more than once"
    )]
    [InlineData("[{\"class\":\"Dog\"},\n{\"class\"", "line 2, column 9: this is not valid JSON")]
    [InlineData("[{\"class\":\"Dog\"}", "not valid JSON")]
    [InlineData("{\"\\ud800xxxxxx\":1}", "half of a surrogate pair")]
    public async Task A_bad_file_is_refused_with_the_cause(string file, string message) =>
        (await Commands.DryRunAsync(file)).Failed(message);

    [Theory]
    [InlineData("", "name,class,description\nZoë,Dog,Calm\nRex,Dog,Cut |here")]
    [InlineData("\uFEFF", "name,class,description\nZoë,Dog,Calm\nRex,Dog,Cut |")]
    [InlineData("\uFEFF", "name,class,description\nZoë,Dog,Calm\nRex,Dog,Cut |here")]
    [InlineData("", "[\n{\"name\":\"Zoë\",\"class\":\"Dog\"},\n{\"class\":\"Dog\",\"description\":\"Cut |\"}]")]
    public async Task A_letter_that_is_cut_off_spoils_only_its_row(string mark, string text)
    {
        byte[] file = [.. Encoding.UTF8.GetBytes(mark + text).Select(unit => unit == '|' ? (byte)0xC3 : unit)];

        (await Commands.DryRunAsync(file)).Asked("line 3, column \"description\"");

        Assert.Equal(["Zoë"], (await Commands.DryRunAsync(file, "--skip-bad-rows")).Show("name"));
    }

    [Fact]
    public async Task Columns_can_be_named_and_what_is_left_out_is_listed_once()
    {
        const string File = "id,Animal Type,name,Pet name,Status\n7,DOG,x,Rex,stray\n8,CAT,y,Tom,stray";

        var ended = await Commands.DryRunAsync(
            File,
            "--map",
            "animal type=class",
            "--map",
            "Pet name=Name",
            "--map",
            "Status=",
            "--skip-unknown-classes"
        );

        Assert.Equal([s_records[1]], ended.Succeeded().Lines);
        Assert.StartsWith(
            "Columns: \"Animal Type\" as class, \"Pet name\" as name.\nUnused columns: \"id\", \"name\", \"Status\".\nSkipped 1 row whose class is not Bird or Dog: \"CAT\" 1 (from line 3).\n\"id\" looks like an id.",
            ended.Error.ReplaceLineEndings("\n")
        );
        (await Commands.DryRunAsync(File, "--map", "Kind=class")).Failed("\"Kind\", which is not a column");
        (await Commands.DryRunAsync(File, "--map", "name=colour")).Failed("FIELD is one of class, name");
    }
}
