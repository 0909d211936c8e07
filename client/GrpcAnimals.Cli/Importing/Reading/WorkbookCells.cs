using System.Globalization;
using System.IO.Compression;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using ExcelDataReader;

namespace GrpcAnimals.Cli;

/// <summary>The text of a workbook's cells, as a CSV file of the same sheet would have it.</summary>
internal static partial class WorkbookCells
{
    public static string TextOf(IExcelDataReader reader, int column) =>
        reader.GetValue(column) switch
        {
            DateTime time => time.ToString(time == time.Date ? "yyyy-MM-dd" : "s", CultureInfo.InvariantCulture),
            double number => TextOf(number, Telling().Match(reader.GetNumberFormatString(column) ?? "")),
            var value => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };

    /// <summary>The cells that hold an error such as #N/A, in order. The reader gives those as blank.</summary>
    public static IEnumerable<(long Line, int Column, string Text)> ErrorsIn(Stream input, string sheet)
    {
        using var archive = new ZipArchive(input, ZipArchiveMode.Read, leaveOpen: true);
        XmlReader Read(string part) => XmlReader.Create(archive.GetEntry(part)!.Open(), new() { CloseInput = true });
        XElement Find(string part, string attribute, string value)
        {
            using var xml = Read(part);
            return XDocument
                .Load(xml)
                .Descendants()
                .First(element =>
                    element.Attribute(attribute)?.Value == value && element.Name.LocalName is "sheet" or "Relationship"
                );
        }

        var link = Find("xl/workbook.xml", "name", sheet)
            .Attributes()
            .First(found => found.Name.LocalName == "id")
            .Value;
        var target = Find("xl/_rels/workbook.xml.rels", "Id", link).Attribute("Target")!.Value;
        using var cells = Read(target.StartsWith('/') ? target[1..] : $"xl/{target}");
        while (cells.Read())
        {
            if (
                cells is { NodeType: XmlNodeType.Element, LocalName: "c" }
                && cells["t"] == "e"
                && Place().Match(cells["r"] ?? "") is { Success: true } place
            )
            {
                yield return (
                    long.Parse(place.Groups[2].Value, CultureInfo.InvariantCulture),
                    place.Groups[1].Value.Aggregate(0, (number, letter) => (number * 26) + letter - 'A' + 1) - 1,
                    cells.ReadToDescendant("v", cells.NamespaceURI) && cells.Read() ? cells.Value : "#N/A"
                );
            }
        }
    }

    private static string TextOf(double number, Match format)
    {
        var digits = double.IsInteger(number)
            ? number
                .ToString("F0", CultureInfo.InvariantCulture)
                .PadLeft(number < 0 ? 0 : format.Groups["zeros"].Length, '0')
            : number.ToString(CultureInfo.InvariantCulture);
        return $"{format.Groups["before"]}{digits}{format.Groups["after"].Value.Replace("\"", "").Replace("\\", "")}";
    }

    /// <summary>A format that says more than the number does: the zeros and letters of an id, or a unit.</summary>
    [GeneratedRegex(@"^(?:""(?<before>[^""]*)"")?(?:(?<zeros>0+)|[#0.]+|General)(?<after>(?:\\.| |""[^""]*"")*)$")]
    private static partial Regex Telling();

    [GeneratedRegex("^([A-Z]{1,3})([0-9]{1,9})$")]
    private static partial Regex Place();
}
