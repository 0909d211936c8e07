using Npgsql;

namespace ProtoHierarchy.Postgres;

/// <summary>The one INSERT that takes any number of rows of a plain table, as an array for each column if there are several.</summary>
internal sealed class InsertStatement(
    string table,
    PlainColumn key,
    Type keyType,
    PlainColumn[] columns,
    TableCheck check
)
{
    /// <summary>So many are worth a text of their own, which takes only once a value that they all have.</summary>
    private const int ManyRows = 100;

    private string ForOne => field ??= TextOf(columns.Select((_, place) => $"${place + 1}"));

    private string ForFew => field ??= TextOf(columns.Select((_, place) => $"unnest(${place + 1})"));

    /// <summary>The keys come in the order of the rows. Outside a transaction, closing the reader waits for the commit.</summary>
    public async Task SendAsync(NpgsqlBatch batch, List<Rows> inserts, CancellationToken cancellationToken)
    {
        batch.BatchCommands.Add(check.Guarded(inserts is [{ Keys: [_] } lone] ? CommandOf(lone) : CommandOf(inserts)));
        await using var reader = await batch.ExecuteReaderAsync(cancellationToken);
        if (batch.BatchCommands.Count > 1)
        {
            await reader.NextResultAsync(cancellationToken);
        }

        foreach (var insert in inserts)
        {
            for (var index = 0; index < insert.Keys.Length; index++)
            {
                await reader.ReadAsync(cancellationToken);
                insert.Keys[index] = Convert.ChangeType(reader.GetValue(0), keyType, null);
            }
        }

        await reader.CloseAsync();
    }

    /// <summary>The one value that all rows have, for the types of stamps and class names. Otherwise null.</summary>
    private static Array? CommonOf(Array values) =>
        values switch
        {
            string?[] texts when Array.TrueForAll(texts, text => text == texts[0]) => texts[..1],
            DateTime?[] times when Array.TrueForAll(times, time => (time, time?.Kind) == (times[0], times[0]?.Kind)) =>
                times[..1],
            _ => null,
        };

    private string TextOf(IEnumerable<string> values) =>
        $"""
            INSERT INTO {table} ({string.Join(", ", columns.Select(column => column.Name))}) SELECT {string.Join(
                ", ",
                values
            )}
            WHERE {check.GuardAfter(columns.Length)} RETURNING {key.Name}
            """;

    private NpgsqlBatchCommand CommandOf(Rows lone)
    {
        var command = new NpgsqlBatchCommand(ForOne);
        for (var place = 0; place < columns.Length; place++)
        {
            command.Parameters.Add(columns[place].ParameterOf(lone.Columns[place]?.GetValue(0)));
        }

        return command;
    }

    private NpgsqlBatchCommand CommandOf(List<Rows> inserts)
    {
        var (command, rows) = (new NpgsqlBatchCommand(), inserts.Sum(insert => insert.Keys.Length));
        var (own, hasList) = (rows < ManyRows ? null : new string[columns.Length], false);
        for (var place = 0; place < columns.Length; place++)
        {
            // The longest array says how many rows there are, and the others are filled up with nulls.
            var mustList = !hasList && place == columns.Length - 1;
            var values = inserts is [var only] ? only.Columns[place] : Join(inserts, place, rows);
            values ??= mustList ? columns[place].NewArray(rows) : null;
            var common = own is null || values is null || mustList ? null : CommonOf(values);
            var isList = values is not null && common is null;
            own?[place] = isList ? $"unnest(${place + 1})" : $"(${place + 1})[1]";
            command.Parameters.Add(columns[place].ArrayOf(common ?? values));
            hasList |= isList;
        }

        command.CommandText = own is null ? ForFew : TextOf(own);
        return command;
    }

    private Array? Join(List<Rows> inserts, int place, int rows)
    {
        var (all, next) = ((Array?)null, 0);
        foreach (var (values, keys) in inserts)
        {
            values[place]?.CopyTo(all ??= columns[place].NewArray(rows), next);
            next += keys.Length;
        }

        return all;
    }

    /// <summary>The new rows of one save.</summary>
    /// <param name="Columns">The values of each, or null if all are null.</param>
    /// <param name="Keys">Takes the key of each row.</param>
    internal sealed record Rows(Array?[] Columns, object[] Keys);
}
