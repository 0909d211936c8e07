using System.Text;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;
using Npgsql;
using ProtoHierarchy.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>The UPDATE of one plain row, as EF would write it.</summary>
internal sealed class UpdateStatement
{
    private readonly List<(PlainColumn Column, object? Value)> _values = [];
    private readonly StringBuilder _text = new("UPDATE ", 200);

    /// <summary>How many rows it changed.</summary>
    public ulong Rows { get; private set; }

    /// <summary>Null if no column is to change.</summary>
    /// <param name="table">Its name, quoted.</param>
    /// <param name="key">Its key.</param>
    /// <param name="columns">The others, each with the row's property in it.</param>
    /// <param name="row">The row.</param>
    public static UpdateStatement? Of(
        string table,
        PlainColumn key,
        (PlainColumn Column, IProperty Property)[] columns,
        IUpdateEntry row
    )
    {
        var update = new UpdateStatement();
        update._text.Append(table);
        foreach (var (column, property) in columns.Where(own => row.IsModified(own.Property)))
        {
            update.Add(update._values.Count == 0 ? " SET " : ", ", column, " = ", row.ValueOf(property));
        }

        if (update._values.Count == 0)
        {
            return null;
        }

        update.Add(" WHERE ", key, " = ", row.OldValueOf(row.KeyOf()));
        foreach (var (column, token) in columns.Where(own => own.Property.IsConcurrencyToken))
        {
            update.Add(" AND ", column, " IS NOT DISTINCT FROM ", row.OldValueOf(token));
        }

        return update;
    }

    /// <summary>Alone, an update is just what EF would send, whatever has become of its table. Several are guarded.</summary>
    public static async Task SendAsync(
        NpgsqlBatch batch,
        List<UpdateStatement> updates,
        TableCheck check,
        CancellationToken cancellationToken
    )
    {
        var first = batch.BatchCommands.Count;
        foreach (var update in updates)
        {
            var command = new NpgsqlBatchCommand(update._text.ToString());
            update._values.ForEach(own => command.Parameters.Add(own.Column.ParameterOf(own.Value)));
            batch.BatchCommands.Add(command);
        }

        if (updates.Count > 1)
        {
            batch.BatchCommands.Add(check.Guarded(new($"SELECT {check.GuardAfter(0)}")));
        }

        await batch.ExecuteNonQueryAsync(cancellationToken);
        for (var index = 0; index < updates.Count; index++)
        {
            updates[index].Rows = batch.BatchCommands[first + index].Rows;
        }
    }

    private void Add(string before, PlainColumn column, string sign, object? value)
    {
        _values.Add((column, value));
        _text.Append(before).Append(column.Name).Append(sign).Append('$').Append(_values.Count);
    }
}
