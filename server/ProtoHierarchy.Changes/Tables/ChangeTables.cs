using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Microsoft.EntityFrameworkCore.Metadata.Conventions;
using Microsoft.EntityFrameworkCore.Metadata.Conventions.Infrastructure;
using Microsoft.EntityFrameworkCore.Migrations;
using Microsoft.EntityFrameworkCore.Storage;
using ProtoHierarchy.Changes.Setup;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Changes.Tables;

/// <summary>Adds the tables to the model once the application's code is done with it, so that none of that reaches them.</summary>
internal sealed class ChangeTables(IDbContextOptions options, IDatabaseProvider provider)
    : IConventionSetPlugin,
        IModelFinalizingConvention
{
    public const string Log = "RecordedChanges";
    public const string Revisions = "RecordedRevisions";

    private readonly bool _isPostgres = Providers.Of(provider.Name) == Provider.Postgres;

    public ConventionSet ModifyConventions(ConventionSet conventionSet)
    {
        conventionSet.ModelFinalizingConventions.Insert(0, this);
        return conventionSet;
    }

    public void ProcessModelFinalizing(
        IConventionModelBuilder modelBuilder,
        IConventionContext<IConventionModelBuilder> context
    )
    {
        var (chosen, model) = (options.FindExtension<ChangeOptions>()!, (IMutableModel)modelBuilder.Metadata);
        if (model.FindEntityType(typeof(HistoryRow)) is not null)
        {
            // Migrations make a model of their own, with the same conventions.
            return;
        }

        if (chosen.Revised.FirstOrDefault(type => model.FindEntityType(type) is not { BaseType: null }) is { } odd)
        {
            throw new InvalidOperationException($"UseRevisions takes a base entity class, and {odd.Name} is none.");
        }

        if (chosen.LogsChanges)
        {
            AddLog(model.AddEntityType(Log));
        }

        if (chosen.Revised.Count > 0)
        {
            AddRevisions(model.AddEntityType(Revisions));
        }
    }

    private void AddLog(IMutableEntityType log)
    {
        var (position, stamp) = (Add<long>(log, "Position"), Add<long>(log, "Stamp"));
        Add<long>(log, "Time");
        Add<string>(log, "Rows");

        // On PostgreSQL the position is the id of a transaction, which may save several times.
        log.SetPrimaryKey(_isPostgres ? [position, stamp] : [position]);
        position.ValueGenerated = ValueGenerated.Never;
    }

    private void AddRevisions(IMutableEntityType revisions)
    {
        IMutableProperty[] order =
        [
            Add<string>(revisions, "Hierarchy"),
            Add<string>(revisions, "Key"),
            Add<long>(revisions, "Id"),
        ];
        Add<long>(revisions, "Time");
        Add<string>(revisions, "Caller").IsNullable = true;
        Add<long>(revisions, "Action");
        Add<string>(revisions, "Values");

        // One index is enough, but SQLite numbers only a key of one column.
        revisions.SetPrimaryKey(_isPostgres ? order : [order[^1]]);
        order[^1].ValueGenerated = ValueGenerated.OnAdd;
        if (!_isPostgres)
        {
            revisions.AddIndex(order[..^1]);
        }
    }

    /// <summary>It takes back what the application has said of all properties of its type.</summary>
    private IMutableProperty Add<T>(IMutableEntityType table, string name)
    {
        var (column, isText) = (table.AddProperty(name, typeof(T)), typeof(T) == typeof(string));
        column.IsNullable = false;
        column.SetMaxLength(null);
        column.SetValueConverter((Type?)null);
        column.SetProviderClrType(null);
        column.SetColumnType(_isPostgres ? (isText ? "text" : "bigint") : (isText ? "TEXT" : "INTEGER"));
        column.SetCollation(_isPostgres && isText ? "C" : null);
        return column;
    }
}
