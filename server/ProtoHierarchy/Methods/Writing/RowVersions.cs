using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Etags;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Sees to it that the version of each changed row moves, even if only its links or a subclass's table change.</summary>
internal sealed class RowVersions(UnitOfWork unit)
{
    private readonly List<(RowWrite Write, string? Version)> _leftToDatabase = [];

    /// <summary>Call it before the save.</summary>
    public void Move(RowWrite write)
    {
        if (write.RemovesForGood)
        {
            return;
        }

        var (version, old) = (write.Resource.Version, write.Resource.VersionOf(write.Row));
        var isNew = write.Kind == WriteKind.Create;
        if (
            version?.Source == VersionSource.Library
            && (!isNew || old is null || Guid.Empty.Equals(version.Member.Get(write.Row)))
        )
        {
            version.Move(write.Row);
        }

        if (isNew)
        {
            return;
        }

        unit.Context.EntryOf(write.Entity).MarkModified();
        if (version?.Source == VersionSource.Database)
        {
            _leftToDatabase.Add((write, old));
        }
    }

    /// <summary>The database moves its own only with the row that has it, so there a column is set to itself.</summary>
    public async ValueTask MoveTheDatabasesAsync()
    {
        foreach (
            var (write, _) in _leftToDatabase.Where(row => row.Write.Resource.VersionOf(row.Write.Row) == row.Version)
        )
        {
            var (entry, sql) = (unit.Context.EntryOf(write.Entity), new RawSql(unit));
            var table = entry.Metadata.GetTableMappings().First().Table;
            var own = entry
                .Metadata.GetProperties()
                .Where(property => !property.IsMadeByStore())
                .OrderBy(property => property.IsKey());
            var column = sql.Name(own.Select(table.FindColumn).OfType<IColumn>().First());
            await sql.RunAsync([$"UPDATE {sql.Name(table)} SET {column} = {column} WHERE {sql.IsRowOf(entry, table)}"]);
            await entry.ReloadAsync(unit.CancellationToken);
        }
    }
}
