using System.Security.Cryptography;
using System.Text;
using Google.Protobuf;

namespace GrpcAnimals.Cli;

/// <summary>Checked records in a temporary file, so that what is sent is what was checked, in constant memory.</summary>
internal sealed class RecordSpool : IDisposable
{
    // A rerun finds its batches by their position, so a change to either limit would make it add duplicates.
    private const int MostRecords = 1000;
    private const int MostBytes = 1024 * 1024;

    private const long Skipped = -1;
    private const long Bad = -2;

    private readonly BinaryWriter _writer = new(InputFile.CreateTemporary());
    private readonly IncrementalHash _hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
    private long _written;
    private long _keyed;

    /// <summary>For each key, which record is its last, from 1. For a row that is left out it is <see cref="Skipped"/> or <see cref="Bad"/>.</summary>
    private KeyTable? _last;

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
        _writer.Write(record.IsBad);
        _writer.Write(bytes?.Length ?? -1);
        _writer.Write(bytes ?? []);
        (_written, _keyed) = (_written + 1, _keyed + (record.Key is null ? 0 : 1));
        HasSkippedKeys |= bytes is null;
        if (bytes is not null)
        {
            Count++;
            AddToName(record, bytes);
        }
    }

    /// <summary>Once all are added, keeps only the last row of each key.</summary>
    public void DropRepeats(CancellationToken cancellationToken)
    {
        _last = new(_keyed);
        foreach (var (number, line, key, isBad, bytes) in _keyed == 0 ? [] : Stored())
        {
            cancellationToken.ThrowIfCancellationRequested();
            if (
                key.Length > 0
                && _last.Exchange(
                    key,
                    isBad ? Bad
                        : bytes is null ? Skipped
                        : number
                ) > 0
            )
            {
                FirstRepeat ??= $"{Words.Quoted(key)} on line {line}";
                (Repeats, Count) = (Repeats + 1, Count - 1);
            }
        }
    }

    /// <summary>Whether the last row with this key is left out.</summary>
    public bool IsSkipped(string key) => _last!.Find(key) == Skipped;

    /// <summary>Equal for equal records under an equal label.</summary>
    public string NameWith(string label) =>
        Convert.ToHexStringLower(SHA256.HashData([.. _hash.GetCurrentHash(), .. Encoding.UTF8.GetBytes(label)]), 0, 16);

    /// <summary>The animals in order, with their lines.</summary>
    public IEnumerable<List<(long Line, Animal Animal)>> Batches()
    {
        var (batch, size) = (new List<(long, Animal)>(), 0);
        foreach (var (number, line, key, _, bytes) in Stored())
        {
            if (bytes is not null && (key.Length == 0 || Repeats == 0 || _last!.Find(key) == number))
            {
                batch.Add((line, Animal.Parser.ParseFrom(bytes)));
                size += sizeof(int) + bytes.Length;
            }

            if (batch.Count == MostRecords || size >= MostBytes || (number == _written && batch.Count > 0))
            {
                yield return batch;
                (batch, size) = ([], 0);
            }
        }
    }

    public void Dispose()
    {
        _writer.Dispose();
        _hash.Dispose();
        _last?.Dispose();
    }

    private void AddToName(Record record, byte[] bytes)
    {
        if (record.Born is not null)
        {
            var ageless = record.Animal!.Clone();
            ageless.ClearAge();
            bytes = ageless.ToByteArray();
        }

        bytes = record is { Born: null, Mark: null }
            ? bytes
            : [.. bytes, .. Encoding.UTF8.GetBytes($"\0{record.Born}\0{record.Mark}")];
        _hash.AppendData(BitConverter.GetBytes(bytes.Length));
        _hash.AppendData(bytes);
    }

    private IEnumerable<(long Number, long Line, string Key, bool IsBad, byte[]? Bytes)> Stored()
    {
        _writer.BaseStream.Position = 0;
        using var reader = new BinaryReader(_writer.BaseStream, Encoding.UTF8, leaveOpen: true);
        for (var number = 1L; number <= _written; number++)
        {
            yield return (
                number,
                reader.ReadInt64(),
                reader.ReadString(),
                reader.ReadBoolean(),
                reader.ReadInt32() is >= 0 and var length ? reader.ReadBytes(length) : null
            );
        }
    }
}
