extern alias server;

using ProtoHierarchy;
using Messages = server::GrpcAnimals.V1;

namespace GrpcAnimals.Tests.Awkward;

/// <summary>These models serve no shelters, so nothing reads a list's shelter_id, and only a handler may ignore that.</summary>
internal sealed class ListHandler(Resource<Messages.Animal> animals) : Messages.AnimalService.AnimalServiceBase
{
    public override Task<Messages.ListAnimalsResponse> ListAnimals(
        Messages.ListAnimalsRequest request,
        ServerCallContext context
    ) => animals.ListAsync<Messages.ListAnimalsResponse>(request, context);

    /// <summary>Most of them record nothing, which start-up allows only where a handler takes these two.</summary>
    public override Task WatchAnimals(
        Messages.WatchAnimalsRequest request,
        IServerStreamWriter<Messages.AnimalEvent> responseStream,
        ServerCallContext context
    ) => base.WatchAnimals(request, responseStream, context);

    public override Task<Messages.ListAnimalRevisionsResponse> ListAnimalRevisions(
        Messages.ListAnimalRevisionsRequest request,
        ServerCallContext context
    ) => base.ListAnimalRevisions(request, context);
}
