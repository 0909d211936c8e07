using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using GrpcAnimals.V1;
using ProtoHierarchy;

namespace GrpcAnimals.Server.Services;

internal sealed class ShelterHandlers(Resource<Shelter> shelters) : ShelterService.ShelterServiceBase
{
    public override Task<Shelter> CreateShelter(CreateShelterRequest request, ServerCallContext context) =>
        shelters.CreateAsync(request, context);

    public override Task<Shelter> GetShelter(GetShelterRequest request, ServerCallContext context) =>
        shelters.GetAsync(request, context);

    public override Task<ListSheltersResponse> ListShelters(ListSheltersRequest request, ServerCallContext context) =>
        shelters.ListAsync<ListSheltersResponse>(request, context);

    public override Task<Shelter> UpdateShelter(UpdateShelterRequest request, ServerCallContext context) =>
        shelters.UpdateAsync(request, context);

    public override Task<Empty> DeleteShelter(DeleteShelterRequest request, ServerCallContext context) =>
        shelters.DeleteAsync(request, context);
}
