using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace GrpcAnimals.Tests.Ledger;

/// <summary>Sales and refunds with a field of every type that has a total, and bytes in every kind of place.</summary>
internal static class LedgerApp
{
    /// <summary>On a store that is no guest's, the model has the library's formats.</summary>
    public static async Task<SampleHost> StartAsync(
        Store store,
        IEnumerable<object> rows,
        Mapping mapping = Mapping.PerHierarchy,
        Action<ResourceBuilder<Entry>>? entries = null,
        TimeZoneInfo? zone = null
    )
    {
        var host = await SampleHost.StartAsync(
            SampleHost.Compose<Context>(
                (services, database) =>
                    services
                        .AddSingleton(new Layout(mapping, store.IsGuest()))
                        .AddDbContext<Context>(options =>
                            database(options.ReplaceService<IModelCacheKeyFactory, ByLayout>())
                        )
                        .AddScoped<DbContext>(scope => scope.GetRequiredService<Context>())
                        .AddProtoHierarchy<Context>()
                        .TimesAreIn(zone ?? TimeZoneInfo.Utc)
                        .AddResource<V1.Entry, Entry>(entries)
                        .AddResource<V1.Customer, Customer>(),
                app =>
                {
                    app.MapHierarchyServices().AllowAnonymous();
                    app.MapHierarchyBrowser();
                }
            ),
            store
        );
        await host.UseAsync(
            (DbContext context) =>
            {
                context.AddRange(rows);
                return context.SaveChangesAsync();
            }
        );
        return host;
    }

    private sealed record Layout(Mapping Mapping, bool IsGuest);

    private sealed class ByLayout : IModelCacheKeyFactory
    {
        public object Create(DbContext context, bool designTime) => (((Context)context).Layout, designTime);
    }

    private sealed class Context(DbContextOptions<Context> options, Layout layout) : DbContext(options)
    {
        public Layout Layout => layout;

        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            var entries = modelBuilder.Entity<Entry>();
            entries
                .Property(entry => entry.Fee)
                .HasConversion(fee => (long)(fee * 100) + 1, cents => (cents - 1) / 100m);
            entries.Property(entry => entry.Stage).HasConversion<string>();
            entries.HasIndex(entry => entry.Quantity);
            _ = layout.Mapping switch
            {
                Mapping.PerType => entries.UseTptMappingStrategy(),
                Mapping.PerConcreteType => entries.UseTpcMappingStrategy(),
                _ => null,
            };
            modelBuilder.Entity<Sale>();
            modelBuilder.Entity<Refund>();
            modelBuilder.Entity<Customer>().OwnsOne(customer => customer.Home);
            modelBuilder.Entity<Customer>().OwnsMany(customer => customer.Papers).HasKey("Id");
            if (!layout.IsGuest)
            {
                modelBuilder.UseProtoHierarchy(this);
            }
            else if (Database.IsSqlite())
            {
                entries.Property(entry => entry.Name).UseCollation("NOCASE");
            }
        }
    }
}
