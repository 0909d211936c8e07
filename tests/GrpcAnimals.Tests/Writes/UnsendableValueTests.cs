using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>What the application stored, and no request could.</summary>
public class UnsendableValueTests
{
    [SkippableTheory]
    [InlineData(Store.GuestSqlite, "-Infinity", "NaN")]
    [InlineData(Store.GuestPostgres, "NaN", "Infinity")]
    public async Task What_is_no_number_is_shown_by_its_name_and_a_left_out_part_outlasts_a_put(
        Store store,
        string stored,
        string other
    )
    {
        await using var host = await SampleHost.StartAsync(
            SampleHost.Compose<Context>(
                (services, database) =>
                    services
                        .AddDbContext<Context>(database)
                        .AddScoped<DbContext>(scope => scope.GetRequiredService<Context>())
                        .AddProtoHierarchy<Context>()
                        .AddResource<Gauges.V1.Gauge, Gauge>(),
                app => app.MapHierarchyServices().AllowAnonymous()
            ),
            store
        );
        await host.UseAsync(
            (Context context) =>
            {
                context.Add(
                    new Gauge
                    {
                        Level = stored == "NaN" ? -double.NaN : double.NegativeInfinity,
                        Site = new() { Street = "High", DoorCode = "17" },
                    }
                );
                return context.SaveChangesAsync();
            }
        );

        var read = await host.GetAsync("/gauges/1");

        Assert.Equal($$$"""{"id":1,"level":"{{{stored}}}","site":{"street":"High"}}""", read.Text);
        Assert.Empty(await host.ChangedByAsync(() => host.PutAsync("/gauges/1", read.Text).ExpectAsync(200)));
        await host.PutAsync("/gauges/1", $$"""{"level":"{{other}}"}""").RefusedAsync("level");
        Assert.Equal(
            ["Level", "Site_Street"],
            await host.ChangedByAsync(() => host.PutAsync("/gauges/1", "{}").ExpectAsync(200))
        );
    }

    private sealed class Context(DbContextOptions<Context> options) : DbContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder) =>
            modelBuilder.Entity<Gauge>().ComplexProperty(gauge => gauge.Site);
    }

    private sealed class Gauge
    {
        public int Id { get; set; }

        public double? Level { get; set; }

        public Site Site { get; set; } = new();
    }

    private sealed class Site
    {
        public string? Street { get; set; }

        public string? DoorCode { get; set; }
    }
}
