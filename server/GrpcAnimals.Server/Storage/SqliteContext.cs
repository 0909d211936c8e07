using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using ModelUtils;

namespace GrpcAnimals.Server.Storage;

internal sealed class SqliteContext(DbContextOptions options) : AnimalsContext(options)
{
    /// <summary>For <c>dotnet ef migrations add</c>.</summary>
    internal sealed class Factory : IDesignTimeDbContextFactory<SqliteContext>
    {
        public SqliteContext CreateDbContext(string[] args) =>
            new(WithChanges(new DbContextOptionsBuilder().UseSqlite()).UseModelUtils(TimeProvider.System).Options);
    }
}
