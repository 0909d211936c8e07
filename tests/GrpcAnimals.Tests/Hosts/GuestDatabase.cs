extern alias server;

using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ModelUtils;
using ProtoHierarchy;
using server::GrpcAnimals.Server.Storage;

namespace GrpcAnimals.Tests;

/// <summary>The animals in a context that the application registers itself, with the provider's own column formats.</summary>
internal sealed class GuestDatabase(Scratch scratch) : Database
{
    public override string Description => scratch.Store.ToString();

    public override HierarchyBuilder Register(IServiceCollection services) =>
        services.AddDbContext<Context>((scope, options) => Configure(options, scope)).AddProtoHierarchy<Context>();

    public override AnimalsContext CreateContext(IServiceProvider services) =>
        new Context(Configure(new(), services).Options);

    protected override async Task<IAsyncDisposable?> OpenExclusivelyAsync(
        DbContext context,
        CancellationToken cancellationToken
    )
    {
        await context.Database.EnsureCreatedAsync(cancellationToken);
        return null;
    }

    /// <summary>The tests of animals count on ids that follow a mixed batch, which is what the last call is for.</summary>
    private DbContextOptionsBuilder Configure(DbContextOptionsBuilder options, IServiceProvider services) =>
        (
            scratch.Store == Store.GuestMariaDb
                ? scratch.Configure(options)
                : AnimalsContext.WithChanges(scratch.Configure(options))
        )
            .UseModelUtils(services.GetRequiredService<TimeProvider>())
            .UseProtoHierarchy();

    private sealed class Context(DbContextOptions options) : AnimalsContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            MapEntities(modelBuilder);
            modelBuilder.UseRequestIds();
            if (Database.IsMySql())
            {
                // By code point, as on the other stores, so that one reference serves all.
                RelationalModelBuilderExtensions.UseCollation(modelBuilder, "utf8mb4_nopad_bin");
            }
        }
    }
}
