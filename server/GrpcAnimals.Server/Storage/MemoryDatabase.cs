using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace GrpcAnimals.Server.Storage;

internal sealed class MemoryDatabase : Database
{
    private readonly string _name = Guid.NewGuid().ToString();

    public override string Description => "memory (lost when the server stops)";

    public override HierarchyBuilder Register(IServiceCollection services) =>
        services.AddProtoHierarchy<AnimalsContext>(options => options.UseInMemoryDatabase(_name));

    public override AnimalsContext CreateContext(IServiceProvider services) =>
        services.GetRequiredService<IDbContextFactory<AnimalsContext>>().CreateDbContext();

    protected override Task<IAsyncDisposable?> OpenExclusivelyAsync(
        DbContext context,
        CancellationToken cancellationToken
    ) => Task.FromResult<IAsyncDisposable?>(null);
}
