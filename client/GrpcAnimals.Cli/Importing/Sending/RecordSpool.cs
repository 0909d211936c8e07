using System.Text;
using Google.Protobuf;

namespace GrpcAnimals.Cli;

/// <summary>Checked records in a temporary file, so that what is sent is what was checked, in constant memory.</summary>
internal sealed class RecordSpool : IDisposable
{
    private const long Skipped = -1;
    private const long Bad = -2;
    private const long OfTwoClasses = -3;

    private static readonly string[] s_classes = ["", Record.OtherClass, .. Shapes.ClassNames];

    private readonly BinaryWriter _writer = new(InputFile.CreateTemporary());
    private long _written;
    private long _keyed;
    private bool _hasDropped;
    private KeyTable<Seen>? _keys;

    public BatchNames Names { get; } = new();

    /// <summary>How many are to be sent.</summary>
    public long Count { get; private set; }

    /// <summary>How many animals a later row with the same key stands in for.</summary>
    public long Repeats { get; private set; }

    public string? FirstRepeat { get; private set; }

    /// <summary>Whether any row that is left out has a key.</summary>
    public bool HasSkippedKeys { get; private set; }

    public void Add(Record record)
    {
        if (record is { Animal: null, Key: null })
        {
            return;
        }

        var bytes = record.Animal?.ToByteArray();
        _writer.Write(record.Line);
        _writer.Write(record.Key ?? "");
        _writer.Write(bytes?.Length ?? -1);
        _writer.Write(bytes ?? []);
        _writer.Write(record.IsBad);
        _writer.Write(record.Class);
        _writer.Write(record.ReleasedBatch);
        (_written, _keyed) = (_written + 1, _keyed + (record.Key is null ? 0 : 1));
        HasSkippedKeys |= bytes is null;
        if (bytes is not null)
        {
            Count++;
            Names.Add(LastingFormOf(record, bytes));
        }
    }

    /// <summary>Once all are added, keeps only the last row of each key, and none of a key that has two classes.</summary>
    public void DropRepeats(Report report, CancellationToken cancellationToken)
    {
        _keys = new(_keyed);
        foreach (var (number, record) in _keyed == 0 ? [] : Stored())
        {
            cancellationToken.ThrowIfCancellationRequested();
            if (record.Key is not null)
            {
                _keys.Change(record.Key, seen => Meet(seen, number, record, report));
            }
        }
    }

    /// <summary>Whether the last row with this key is left out.</summary>
    public bool IsSkipped(string key) => _keys!.Find(key).Last == Skipped;

    /// <summary>The records that are to be sent, in order. Each has an animal.</summary>
    public IEnumerable<List<Record>> Batches()
    {
        var (batch, size) = (new List<Record>(), 0);
        foreach (var (number, record) in Stored())
        {
            if (
                record.Animal is not null
                && (record.Key is null || !_hasDropped || _keys!.Find(record.Key).Last == number)
            )
            {
                batch.Add(record);
                size += record.Animal.CalculateSize();
            }

            if (BatchNames.IsFull(batch.Count, size) || (number == _written && batch.Count > 0))
            {
                yield return batch;
                (batch, size) = ([], 0);
            }
        }
    }

    public void Dispose()
    {
        _writer.Dispose();
        Names.Dispose();
        _keys?.Dispose();
    }

    /// <summary>What tells a record from others, and is the same on any day.</summary>
    private static byte[] LastingFormOf(Record record, byte[] bytes)
    {
        if (record.Born is not null)
        {
            var ageless = record.Animal!.Clone();
            ageless.ClearAge();
            bytes = ageless.ToByteArray();
        }

        return record is { Born: null, Mark: null }
            ? bytes
            : [.. bytes, .. Encoding.UTF8.GetBytes($"\0{record.Born}\0{record.Mark}")];
    }

    private Seen Meet(Seen seen, long number, Record record, Report report)
    {
        var type = Array.IndexOf(s_classes, record.Class);
        var differs = type != 0 && seen.Class != 0 && type != seen.Class;
        if (differs)
        {
            report.Refuse(
                $"lines {seen.Line} and {record.Line}",
                $"the id {Words.Quoted(record.Key!)} stands for two animals, {s_classes[seen.Class]} and {record.Class}. Give each its own."
            );
        }

        if (differs || seen.Last == OfTwoClasses)
        {
            Count -= (seen.Last > 0 ? 1 : 0) + (record.Animal is null ? 0 : 1);
            _hasDropped = true;
            return seen with { Last = OfTwoClasses };
        }

        if (seen.Last > 0)
        {
            FirstRepeat ??= $"{Words.Quoted(record.Key!)} on line {record.Line}";
            (Repeats, Count, _hasDropped) = (Repeats + 1, Count - 1, true);
        }

        var leftOut = record.IsBad ? Bad : Skipped;
        var last = record.Animal is null ? leftOut : number;
        return type == 0 ? seen with { Last = last } : new(last, type, record.Line);
    }

    private IEnumerable<(long Number, Record Record)> Stored()
    {
        _writer.BaseStream.Position = 0;
        using var reader = new BinaryReader(_writer.BaseStream, Encoding.UTF8, leaveOpen: true);
        for (var number = 1L; number <= _written; number++)
        {
            var (line, key, length) = (reader.ReadInt64(), reader.ReadString(), reader.ReadInt32());
            var animal = length < 0 ? null : Animal.Parser.ParseFrom(reader.ReadBytes(length));
            yield return (
                number,
                new(line, key.Length == 0 ? null : key, animal)
                {
                    IsBad = reader.ReadBoolean(),
                    Class = reader.ReadString(),
                    ReleasedBatch = reader.ReadInt32(),
                }
            );
        }
    }

    /// <summary>What the rows of one key have come to.</summary>
    /// <param name="Last">Which record is its last, from 1, or else why none is sent.</param>
    /// <param name="Class">The index of its class, which is 0 while no row names one.</param>
    /// <param name="Line">A row that names that class.</param>
    private readonly record struct Seen(long Last, int Class, long Line);
}
