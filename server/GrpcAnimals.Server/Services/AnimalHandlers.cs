using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using GrpcAnimals.V1;
using ProtoHierarchy;

namespace GrpcAnimals.Server.Services;

internal sealed class AnimalHandlers(Resource<Animal> animals) : AnimalService.AnimalServiceBase
{
    public override Task<Animal> CreateAnimal(CreateAnimalRequest request, ServerCallContext context) =>
        animals.CreateAsync(request, context);

    public override Task<Animal> GetAnimal(GetAnimalRequest request, ServerCallContext context) =>
        animals.GetAsync(request, context);

    public override Task<ListAnimalsResponse> ListAnimals(ListAnimalsRequest request, ServerCallContext context) =>
        animals.ListAsync<ListAnimalsResponse>(request, context);

    public override Task StreamAnimals(
        StreamAnimalsRequest request,
        IServerStreamWriter<Animal> responseStream,
        ServerCallContext context
    ) => animals.StreamAsync(request, responseStream, context);

    public override Task<Animal> UpdateAnimal(UpdateAnimalRequest request, ServerCallContext context) =>
        animals.UpdateAsync(request, context);

    public override Task<Empty> DeleteAnimal(DeleteAnimalRequest request, ServerCallContext context) =>
        animals.DeleteAsync(request, context);

    public override Task<Animal> UndeleteAnimal(UndeleteAnimalRequest request, ServerCallContext context) =>
        animals.UndeleteAsync(request, context);

    public override Task<Animal> ReclassifyAnimal(ReclassifyAnimalRequest request, ServerCallContext context) =>
        animals.ReclassifyAsync(request, context);

    public override Task<BatchCreateAnimalsResponse> BatchCreateAnimals(
        BatchCreateAnimalsRequest request,
        ServerCallContext context
    ) => animals.BatchCreateAsync<BatchCreateAnimalsResponse>(request, context);

    public override Task<Empty> BatchDeleteAnimals(BatchDeleteAnimalsRequest request, ServerCallContext context) =>
        animals.BatchDeleteAsync(request, context);
}
