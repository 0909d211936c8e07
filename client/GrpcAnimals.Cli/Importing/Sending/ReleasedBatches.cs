using System.Globalization;
using System.Text.RegularExpressions;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace GrpcAnimals.Cli;

/// <summary>
/// The batches that version 0.1 makes of a file, so that a rerun finds those that it sent. It knows no usual names,
/// synonyms, totals, ids or units, and its year has 365.25 days.
/// </summary>
internal sealed partial class ReleasedBatches(ImportSettings settings, ColumnMap columns) : IDisposable
{
    private readonly BatchNames _names = new();
    private readonly List<long> _starts = [];
    private long _count;
    private long _bytes;
    private bool _isRefused;

    /// <summary>In the order of sending. There are none if that version refuses the file.</summary>
    public IEnumerable<string> RequestIds =>
        _isRefused ? [] : _starts.Select(start => _names.Of(start, settings.Label));

    /// <summary>The row, with the batch that it is in. Every row of the file must come here, in order.</summary>
    public SourceRow Place(SourceRow row)
    {
        if (_isRefused || Read(row)?.ToByteArray() is not { } bytes)
        {
            return row;
        }

        if (_count == 0 || BatchNames.IsFull(_count - _starts[^1], _bytes))
        {
            _starts.Add(_count);
            _bytes = 0;
        }

        _names.Add(bytes);
        (_count, _bytes) = (_count + 1, _bytes + bytes.Length);
        return row with { ReleasedBatch = _starts.Count };
    }

    public void Dispose() => _names.Dispose();

    /// <summary>Null for an age that is unknown.</summary>
    private static string? YearsIn(string age)
    {
        var parts = AgePart().Matches(age);
        var days = parts.Sum(part =>
            decimal.Parse(part.Groups[1].Value.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture)
            * part.Groups[2].Value.ToUpperInvariant() switch
            {
                "D" => 1,
                "W" => 7,
                "M" => 365.25m / 12,
                _ => 365.25m,
            }
        );
        return parts.Count == 0 ? null : decimal.Floor(days / 365.25m).ToString(CultureInfo.InvariantCulture);
    }

    private static bool TrySet(IMessage animal, FlatField? field, string text)
    {
        if (field?.Descriptor.FieldType != FieldType.String && (text = text.Trim()).Length == 0)
        {
            return true;
        }

        var value = field?.Name == ColumnMap.Age ? YearsIn(text) : text;
        return field is not null && (value is null || field.TrySetText(animal, value, out _));
    }

    [GeneratedRegex(@"([0-9]{1,9}(?:[.,][0-9]{1,15})?(?:e[-+]?0*[0-9])?)\s*([ymwd]?)", RegexOptions.IgnoreCase)]
    private static partial Regex AgePart();

    private string? FieldOf(Cell cell) =>
        columns.FieldOf(cell.Column)
            is { } field
                and not (ColumnMap.ExternalId or ColumnMap.BirthDate or ColumnMap.AgeUnit)
        && !columns.IsGuessed(cell.Column)
            ? field
            : null;

    private IMessage? Read(SourceRow row)
    {
        var named = row.Cells.FirstOrDefault(cell => FieldOf(cell) == ColumnMap.Class).Text?.Trim() ?? "";
        if ((named.Length == 0 ? settings.Class : Shapes.FindClass(named)) is not { } type)
        {
            _isRefused = named.Length == 0 || !settings.SkipUnknownClasses;
            return null;
        }

        var animal = type.CreateMessage();
        _isRefused = row.Problem is not null;
        foreach (var cell in row.Cells)
        {
            if (cell.Text is not null && FieldOf(cell) is { } name and not ColumnMap.Class)
            {
                _isRefused |= !TrySet(animal, type.Fields.FirstOrDefault(field => field.Name == name), cell.Text);
            }
        }

        return animal;
    }
}
