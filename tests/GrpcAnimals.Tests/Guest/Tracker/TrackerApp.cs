using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace GrpcAnimals.Tests.Tracker;

/// <summary>An application whose model has changed since its first callers were built, and which serves two versions.</summary>
internal static class TrackerApp
{
    public static Task<SampleHost> StartAsync(bool withV2 = true) =>
        SampleHost.StartAsync(
            SampleHost.Compose<TrackerContext>(
                (services, database) =>
                {
                    var resources = services.AddDbContext<TrackerContext>(database).AddProtoHierarchy<TrackerContext>();
                    if (withV2)
                    {
                        resources.AddAllResources("tracker.v2");
                    }

                    resources.AddAllResources("tracker.v1");
                },
                built =>
                {
                    built.MapHierarchyServices().AllowAnonymous();
                    built.MapProtoHierarchy();
                }
            ),
            Store.GuestSqlite
        );

    private sealed class TrackerContext(DbContextOptions options) : DbContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            modelBuilder.Entity<Issue>();
            modelBuilder.Entity<Defect>();
            modelBuilder.Entity<Grant>();
        }
    }
}
