using System.Data.Common;

namespace ProtoHierarchy.Changes.Tables;

/// <summary>SQL and its parameters.</summary>
internal sealed record Statement(string Text, params (string Name, object? Value)[] Values)
{
    /// <summary>Several as one, for one round trip. Their parameters have different names.</summary>
    public static Statement Join(List<Statement> all) =>
        new(string.Join(";\n", all.Select(one => one.Text)), [.. all.SelectMany(one => one.Values)]);

    public DbCommand On(DbConnection connection, DbTransaction? transaction) =>
        Fill(connection.CreateCommand(), transaction);

    /// <summary>A command that had this text already stays prepared.</summary>
    public DbCommand Fill(DbCommand command, DbTransaction? transaction)
    {
        (command.CommandText, command.Transaction) = (Text, transaction);
        command.Parameters.Clear();
        foreach (var (name, value) in Values)
        {
            var parameter = command.CreateParameter();
            (parameter.ParameterName, parameter.Value) = (name, value ?? DBNull.Value);
            command.Parameters.Add(parameter);
        }

        return command;
    }
}
