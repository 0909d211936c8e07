using System.Collections.Concurrent;
using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace GrpcAnimals.Tests.Awkward;

/// <summary>What hooks have seen, for the host whose connection string is the key.</summary>
internal static class Seen
{
    private static readonly ConcurrentDictionary<string, ConcurrentQueue<string>> s_lines = [];

    public static ConcurrentQueue<string> By(DbContext context) =>
        s_lines.GetOrAdd(context.Database.GetConnectionString()!, _ => new());
}

internal sealed class InterceptsInOnConfiguring(DbContextOptions options) : Plain(options)
{
    protected override void OnConfiguring(DbContextOptionsBuilder optionsBuilder) =>
        optionsBuilder.AddInterceptors(new Commands());

    private sealed class Commands : DbCommandInterceptor
    {
        public override ValueTask<InterceptionResult<DbDataReader>> ReaderExecutingAsync(
            DbCommand command,
            CommandEventData eventData,
            InterceptionResult<DbDataReader> result,
            CancellationToken cancellationToken = default
        )
        {
            Seen.By(eventData.Context!).Enqueue(command.CommandText[..6]);
            return new(result);
        }
    }
}

internal sealed class HandlesSavingChanges : Plain
{
    public HandlesSavingChanges(DbContextOptions options)
        : base(options) =>
        SavingChanges += (_, _) =>
        {
            foreach (var entry in ChangeTracker.Entries<Animal>().OrderBy(entry => entry.Entity.Id))
            {
                Seen.By(this).Enqueue($"{entry.State} {entry.Entity.Name}");
                entry.Entity.ShelterId = entry.Entity.Name?.Length;
            }
        };
}

internal sealed class OverridesSave(DbContextOptions options) : Plain(options)
{
    public override async Task<int> SaveChangesAsync(CancellationToken cancellationToken = default)
    {
        var saved = await base.SaveChangesAsync(cancellationToken);
        Seen.By(this).Enqueue($"saved {saved}");
        return saved;
    }
}
