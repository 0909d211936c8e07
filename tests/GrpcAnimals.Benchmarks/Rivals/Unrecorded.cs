using Grpc.Core;
using GrpcAnimals.Server.Storage;
using GrpcAnimals.V1;
using ProtoHierarchy;
using ProtoHierarchy.Postgres;

namespace GrpcAnimals.Benchmarks;

/// <summary>The Animals server's PostgreSQL store with no log and no revisions, to show what those cost.</summary>
internal sealed class Unrecorded(PostgresDatabase real) : Database
{
    public const string Name = "unrecorded";

    public override string Description => real.Description;

    public override HierarchyBuilder Register(IServiceCollection services) =>
        services.AddProtoHierarchy<PostgresContext>(options => options.UseNpgsql(real.ForCalls)).UsePostgresShortcuts();

    public override AnimalsContext CreateContext(IServiceProvider services) => real.CreateContext(services);

    protected override Task<IAsyncDisposable?> OpenExclusivelyAsync(
        DbContext context,
        CancellationToken cancellationToken
    ) => Task.FromResult<IAsyncDisposable?>(null);

    /// <summary>Start-up would ask for the log, unless a handler takes these methods.</summary>
    internal sealed class Animals : AnimalService.AnimalServiceBase
    {
        public override Task WatchAnimals(
            WatchAnimalsRequest request,
            IServerStreamWriter<AnimalEvent> responseStream,
            ServerCallContext context
        ) => throw new NotSupportedException();

        public override Task<ListAnimalRevisionsResponse> ListAnimalRevisions(
            ListAnimalRevisionsRequest request,
            ServerCallContext context
        ) => throw new NotSupportedException();
    }

    /// <inheritdoc cref="Animals"/>
    internal sealed class Shelters : ShelterService.ShelterServiceBase
    {
        public override Task WatchShelters(
            WatchSheltersRequest request,
            IServerStreamWriter<ShelterEvent> responseStream,
            ServerCallContext context
        ) => throw new NotSupportedException();

        public override Task<ListShelterRevisionsResponse> ListShelterRevisions(
            ListShelterRevisionsRequest request,
            ServerCallContext context
        ) => throw new NotSupportedException();
    }
}
