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
}
