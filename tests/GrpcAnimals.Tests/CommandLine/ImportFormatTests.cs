using System.IO.Compression;
using System.Text;

namespace GrpcAnimals.Tests;

/// <summary>Wrapped JSON, workbooks and code pages.</summary>
public class ImportFormatTests
{
    [Theory]
    [InlineData(
        """{"count":2,"animals":[{"type":"Dog","name":"Ash"},{"type":"Dog","name":"Bay"}],"links":[{"rel":"next"}]}"""
    )]
    [InlineData(
        """{"name":"export","status":"ok","data":{"all":[{"class":"Dog","name":"Ash","age":1},{"class":"Dog","name":"Bay"}]}}"""
    )]
    [InlineData("""{"items":[{"class":"Dog","name":"Ash"}]} {"items":[{"class":"Dog","name":"Bay"}]}""")]
    [InlineData(
        """{"type":"FeatureCollection","features":[{"type":"Feature","properties":{"Species":"Dog","name":"Ash"}},{"properties":{"Species":"Dog","name":"Bay"}}]}"""
    )]
    [InlineData(
        """{"class":"Dog","name":"Ash","items":[{"name":"lead","age":1,"type":"x"}]} {"class":"Dog","name":"Bay"}"""
    )]
    public async Task Records_are_found_inside_an_object_and_a_record_is_not_taken_for_one(string file) =>
        Assert.Equal(
            ["Dog Ash", "Dog Bay"],
            (await Commands.DryRunAsync(file, "--class", "Bird")).Show("class", "name")
        );

    [Fact]
    public async Task An_object_with_no_records_gives_no_blank_animal()
    {
        Assert.Empty((await Commands.DryRunAsync("""{"animals":[],"page":{}}""", "--class", "Dog")).Succeeded().Out);
        (await Commands.DryRunAsync("""{"error":"busy"}""", "--class", "Dog")).Failed("No column holds a field");
        (await Commands.DryRunAsync("""{"pets":[{"class":"Dog"}]} {"error":"busy"}""")).Failed("it has no \"pets\"");
    }

    [Fact]
    public async Task A_workbook_gives_the_sheet_with_animals_and_its_numbers_and_dates()
    {
        // 43997 is 15 June 2020.
        var book = Workbook(
            (
                "Notes",
                [
                    ["Read me"],
                ]
            ),
            (
                "Pets",
                [
                    ["Kennel list"],
                    [],
                    ["Animal ID", "Species", "Name", "DOB"],
                    [1234567890123456, "Dog", "=Ash", 43997],
                    ["Total", 1],
                ]
            )
        );

        var ended = await Commands.DryRunAsync(book, "--key", "Animal ID");

        Assert.Equal(["1234567890123456 =Ash 10"], ended.Show("externalId", "name", "age"));
        Assert.Contains("The header is on line 3", ended.Error);
    }

    [Fact]
    public async Task A_cell_says_what_its_format_and_its_error_show()
    {
        object[] header = ["class", "status", "name", "note", "Pet ID", "age"];

        var shown = await Commands.DryRunAsync(
            Workbook(("a", [header, ["Dog", "", "", "", 123, 30]])),
            "--key",
            "Pet ID"
        );

        Assert.Equal(["00123 2"], shown.Show("externalId", "age"));
        (await Commands.DryRunAsync(Workbook(("a", [header, ["Dog", "#N/A"]])))).Failed("\"#N/A\" 1 (from line 2)");
    }

    [Fact]
    public async Task A_workbook_that_is_unclear_damaged_or_too_large_is_refused()
    {
        var two = Workbook(
            (
                "Dogs",
                [
                    ["class", "name"],
                    ["Dog", "Ash"],
                ]
            ),
            (
                "Birds",
                [
                    ["class", "name"],
                    ["Bird", "Bay"],
                ]
            )
        );
        using var large = new MemoryStream();
        using (var archive = new ZipArchive(large, ZipArchiveMode.Create, leaveOpen: true))
        {
            using var part = archive.CreateEntry("xl/workbook.xml", CompressionLevel.Fastest).Open();
            part.Write(new byte[65 << 20]);
        }

        Assert.Equal(["Ash"], (await (await Commands.DryRunAsync(two)).FollowAsync(two)).Show("name"));
        Assert.Equal(["Bay"], (await Commands.DryRunAsync(two, "--sheet", "birds")).Show("name"));
        (await Commands.DryRunAsync(two[..^40])).Failed("The workbook cannot be read");
        (await Commands.DryRunAsync(large.ToArray())).Failed("too large");
    }

    [Fact]
    public async Task A_cell_that_is_merged_over_rows_is_in_each()
    {
        object[][] rows =
        [
            ["Species", "Name", "Status"],
            [],
            ["Bird", "Ash", "adopted"],
            ["", "Bay"],
            [],
            ["", "Cob"],
            ["", "Dew"],
        ];

        var ended = await Commands.DryRunAsync(
            Workbook(["A1:A2", "B1:B2", "A3:A6", "B4:B5", "C3:D4"], ("a", rows)),
            "--class",
            "Dog"
        );

        Assert.Equal(
            ["Bird Ash ADOPTED", "Bird Bay ADOPTED", "Bird Cob -", "Dog Dew -"],
            ended.Show("class", "name", "status")
        );
    }

    [Fact]
    public async Task A_heading_that_is_merged_across_a_row_is_no_animal()
    {
        var book = Workbook(
            ["A2:B2"],
            (
                "a",
                [
                    ["Name", "Age"],
                    ["Puppies"],
                    ["Ash", 0],
                    ["Bay"],
                ]
            )
        );

        (await Commands.DryRunAsync(book, "--class", "Dog")).Asked("\"Puppies\" 1 (from line 2).", "--headings skip");

        Assert.Equal(
            ["Ash", "Bay"],
            (await Commands.DryRunAsync(book, "--class", "Dog", "--headings", "skip")).Show("name")
        );
    }

    [Fact]
    public async Task A_code_page_that_the_detector_is_sure_of_is_taken()
    {
        const string Words = "ポチ ハチ さくら もも 小太郎 ココ マロン チョコ";

        Assert.Equal(Words.Split(' '), (await Commands.DryRunAsync(Names("shift_jis", Words))).Show("name"));
    }

    [Theory]
    [InlineData("windows-1251", "Барбос Полкан Найда Дымка Черныш Умка Снежок")]
    [InlineData("windows-1250", "Bětka Čert")]
    [InlineData("windows-1252", "Éclair Niccolò")]
    [InlineData("windows-1252", "Conceição Conceição Conceição Conceição Conceição")]
    [InlineData("gb18030", "小狗 来福")]
    [InlineData("utf-16", "Zoë")]
    public async Task Any_other_is_asked_for_even_where_bad_rows_may_be_skipped(string name, string words)
    {
        var file = Names(name, words);

        (await Commands.DryRunAsync(file, "--skip-bad-rows")).Asked(
            "not text in UTF-8. Name its encoding with --encoding"
        );
        Assert.Equal(words.Split(' '), (await Commands.DryRunAsync(file, "--encoding", name)).Show("name"));
    }

    private static byte[] Names(string encoding, string words) =>
        (CodePagesEncodingProvider.Instance.GetEncoding(encoding) ?? Encoding.GetEncoding(encoding)).GetBytes(
            $"class,name\nDog,{words.Replace(" ", "\nDog,")}"
        );

    private static byte[] Workbook(params (string Name, object[][] Rows)[] sheets) => Workbook(merged: [], sheets);

    /// <summary>The least that a reader needs. Numbers in the fourth to sixth columns have formats.</summary>
    private static byte[] Workbook(string[] merged, params (string Name, object[][] Rows)[] sheets)
    {
        const string Main = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
        const string Links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create, leaveOpen: true))
        {
            void Add(string name, string xml)
            {
                using var part = new StreamWriter(archive.CreateEntry($"xl/{name}").Open());
                part.Write(xml);
            }

            static string Cell(object value, int column, int row) =>
                $"<c r='{(char)('A' + column)}{row + 1}'"
                + (
                    value is "#N/A" ? " t='e'><v>#N/A</v></c>"
                    : value is string ? $" t='inlineStr'><is><t>{value}</t></is></c>"
                    : $" s='{Math.Max(column - 2, 0)}'><v>{value}</v></c>"
                );

            Add(
                "workbook.xml",
                $"<workbook {Main} xmlns:r='{Links}'><sheets>{string.Concat(sheets.Select((sheet, index) => $"<sheet name='{sheet.Name}' sheetId='{index + 1}' r:id='s{index}'/>"))}</sheets></workbook>"
            );
            Add(
                "_rels/workbook.xml.rels",
                $"<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>{string.Concat(sheets.Select((_, index) => $"<Relationship Id='s{index}' Type='{Links}/worksheet' Target='worksheets/s{index}.xml'/>"))}</Relationships>"
            );
            Add(
                "styles.xml",
                $"<styleSheet {Main}><numFmts><numFmt numFmtId='164' formatCode='00000'/><numFmt numFmtId='165' formatCode='0 &quot;months&quot;'/></numFmts><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/><xf numFmtId='164'/><xf numFmtId='165'/></cellXfs></styleSheet>"
            );
            foreach (var (index, (_, rows)) in sheets.Index())
            {
                var lines = rows.Select(
                    (cells, row) =>
                        $"<row r='{row + 1}'>{string.Concat(cells.Select((value, column) => Cell(value, column, row)))}</row>"
                );
                Add(
                    $"worksheets/s{index}.xml",
                    $"<worksheet {Main}><sheetData>{string.Concat(lines)}</sheetData><mergeCells>{string.Concat(merged.Select(range => $"<mergeCell ref='{range}'/>"))}</mergeCells></worksheet>"
                );
            }
        }

        return bytes.ToArray();
    }
}
