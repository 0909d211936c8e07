using System.Text;
using Google.Protobuf;

namespace GrpcAnimals.Cli;

/// <summary>The checked records, in the table <c>records</c>, so that what is sent is what was checked.</summary>
internal sealed class RecordSpool : IDisposable
{
    private readonly Workspace _workspace;

    public RecordSpool(Workspace workspace)
    {
        _workspace = workspace;
        workspace.Run(
            $"""
            CREATE TABLE records (
              number INTEGER PRIMARY KEY, {Likeness.Columns},
              line, fate, source, id, looseId, mark, looseMark, outcomeColumn, outcome, animal, day, isDeath)
            """
        );
    }

    public BatchNames Names { get; } = new();

    /// <summary>How many are to be sent.</summary>
    public long Count => _workspace.Count("SELECT count(*) FROM records WHERE fate = $0", Fate.Kept);

    /// <summary>Whether any has an id beside its key that is not the same.</summary>
    public bool HasOtherIds => _workspace.Count("SELECT EXISTS (SELECT 1 FROM records WHERE mark <> id)") > 0;

    public void Add(Record record)
    {
        if (record is { Animal: null, Key: null } and not { Fate: Fate.Gone, Mark: not null })
        {
            return;
        }

        var bytes = record.Animal?.ToByteArray();
        var mark = IdText.ProblemOf(record.Mark ?? "") is null ? IdText.Plain(record.Mark!) : null;
        _workspace.Run(
            "INSERT INTO records VALUES (NULL, $0, $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17)",
            [
                .. record.Looks.Values,
                record.Line,
                record.Fate,
                record.Source,
                record.Key,
                IdText.Loose(record.Key),
                mark,
                IdText.Loose(mark),
                record.Outcome?.Column,
                record.Outcome?.Text,
                bytes,
                record.Visit.Day,
                record.Visit.IsDeath,
            ]
        );
        if (bytes is not null)
        {
            Names.Add(LastingFormOf(record, bytes));
        }
    }

    /// <summary>The records that are to be sent, in order.</summary>
    public IEnumerable<List<Outgoing>> Batches()
    {
        var (batch, size) = (new List<Outgoing>(), 0);
        foreach (
            var row in _workspace.Query(
                "SELECT number, line, animal FROM records WHERE fate = $0 ORDER BY number",
                Fate.Kept
            )
        )
        {
            var bytes = (byte[])row[2];
            batch.Add(new(row.GetInt64(0), row.GetInt64(1), Animal.Parser.ParseFrom(bytes)));
            size += bytes.Length;
            if (BatchNames.IsFull(batch.Count, size))
            {
                yield return batch;
                (batch, size) = ([], 0);
            }
        }

        if (batch.Count > 0)
        {
            yield return batch;
        }
    }

    public void Dispose() => Names.Dispose();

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
}

/// <summary>An animal to send, with the number of its record and the line of its row.</summary>
internal sealed record Outgoing(long Number, long Line, Animal Animal);
