using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using ModelUtils;

namespace GrpcAnimals.Server.Storage;

internal sealed class PostgresContext(DbContextOptions options) : AnimalsContext(options)
{
    /// <summary>For <c>dotnet ef migrations add</c>.</summary>
    internal sealed class Factory : IDesignTimeDbContextFactory<PostgresContext>
    {
        public PostgresContext CreateDbContext(string[] args) =>
            new(WithChanges(new DbContextOptionsBuilder().UseNpgsql()).UseModelUtils(TimeProvider.System).Options);
    }
}
