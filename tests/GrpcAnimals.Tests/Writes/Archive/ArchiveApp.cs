using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace GrpcAnimals.Tests.Archive;

/// <summary>An application at <c>/docs</c>, each of whose classes owns objects: in its table, in another, or as JSON.</summary>
internal static class ArchiveApp
{
    /// <summary>It has letter 1, whose times are two hours ahead of UTC where the database keeps that.</summary>
    public static async Task<SampleHost> StartAsync(Store store = Store.GuestSqlite, bool isPerType = false)
    {
        var host = await (isPerType ? StartAsync<PerType>(store) : StartAsync<ArchiveContext>(store));
        var time = new DateTimeOffset(2030, 1, 2, 3, 4, 5, TimeSpan.FromHours(store.IsPostgres() ? 0 : 2));
        var letter = new Letter
        {
            Title = "first",
            Due = time,
            Seal = new(time) { Wax = "red" },
            Pages =
            {
                new() { Text = "one" },
                new() { Text = "two" },
            },
            Sender = new() { Text = "Ann" },
            Stamps = { new() { Text = "blue" } },
        };
        await host.UseAsync((DbContext context) => context.Add(letter).Context.SaveChangesAsync());
        return host;
    }

    private static Task<SampleHost> StartAsync<TContext>(Store store)
        where TContext : DbContext =>
        SampleHost.StartAsync(
            SampleHost.Compose<TContext>(
                (services, database) =>
                    services
                        .AddDbContext<TContext>(database)
                        .AddScoped<DbContext>(scope => scope.GetRequiredService<TContext>())
                        .AddProtoHierarchy<TContext>()
                        .AddResource<V1.Doc, Doc>(docs => _ = store.IsPostgres() ? docs.Exclude("Version") : docs),
                app =>
                {
                    app.MapHierarchyServices().AllowAnonymous();
                    app.MapProtoHierarchy();
                    app.MapHierarchyBrowser();
                }
            ),
            store
        );

    private class ArchiveContext(DbContextOptions options) : DbContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            var docs = modelBuilder.Entity<Doc>();
            var seals = docs.OwnsOne(doc => doc.Seal);
            seals.Property(seal => seal.Time);
            seals.Property(seal => seal.Wax).HasConversion(text => $"hash({text})", stored => stored);
            docs.OwnsMany(doc => doc.Pages).ToTable("Pages").HasKey("Id");
            modelBuilder.Entity<Letter>().OwnsOne(letter => letter.Sender);
            modelBuilder.Entity<Letter>().OwnsMany(letter => letter.Stamps).ToTable("Stamps").HasKey("Id");
            var summaries = modelBuilder.Entity<Report>().OwnsOne(report => report.Summary);
            if (this is PerType)
            {
                docs.UseTptMappingStrategy();
                summaries.ToTable("Summaries");
            }
            else
            {
                summaries.ToJson();
            }

            if (Database.IsNpgsql())
            {
                docs.Property<uint>("Version").IsRowVersion();
            }
        }
    }

    private sealed class PerType(DbContextOptions options) : ArchiveContext(options);
}
