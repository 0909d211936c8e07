using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using GrpcAnimals.V1;

namespace GrpcAnimals.Benchmarks;

/// <summary>The service as a tutorial writes it. It validates nothing, and knows only the benchmark's filters.</summary>
/// <remarks>It is generic so that the ceiling, which is our host in this program, does not take it for its handler class.</remarks>
internal sealed class PlainService<TContext>(TContext database) : AnimalService.AnimalServiceBase
    where TContext : RivalContext
{
    public override async Task<V1.Animal> GetAnimal(GetAnimalRequest request, ServerCallContext context) =>
        ToMessage(
            await database
                .Animals.AsNoTracking()
                .FirstAsync(animal => animal.Id == request.Id, context.CancellationToken)
        );

    public override async Task<ListAnimalsResponse> ListAnimals(ListAnimalsRequest request, ServerCallContext context)
    {
        var (number, name) = Filters.Read(request.Filter);
#pragma warning disable CA1309, CA1310 // It becomes SQL, and EF translates no other overload.
        var named = name is null
            ? database.Animals
            : database.Animals.Where(animal => string.Compare(animal.Name, name) > 0);
#pragma warning restore CA1309, CA1310
        var animals =
            request.OrderBy == "name"
                ? named
                    .Where(animal => animal is Dog && animal.Age > number)
                    .OrderBy(animal => animal.Name)
                    .ThenBy(animal => animal.Id)
                : database.Animals.Where(animal => animal.Id > number).OrderBy(animal => animal.Id);
        var page = await animals.AsNoTracking().Take(request.PageSize).ToListAsync(context.CancellationToken);
        return new() { Animals = { page.Select(ToMessage) }, NextPageToken = $"{page.LastOrDefault()?.Id}" };
    }

    public override async Task<V1.Animal> CreateAnimal(CreateAnimalRequest request, ServerCallContext context)
    {
        var animal = database.Add(ToEntity(request.Animal)).Entity;
        await database.SaveChangesAsync(context.CancellationToken);
        return ToMessage(animal);
    }

    public override async Task<BatchCreateAnimalsResponse> BatchCreateAnimals(
        BatchCreateAnimalsRequest request,
        ServerCallContext context
    )
    {
        var animals = request.Animals.Select(ToEntity).ToList();
        database.AddRange(animals);
        await database.SaveChangesAsync(context.CancellationToken);
        return new() { Animals = { animals.Select(ToMessage) } };
    }

    public override async Task<V1.Animal> UpdateAnimal(UpdateAnimalRequest request, ServerCallContext context)
    {
        var animal = await database.Animals.FirstAsync(
            animal => animal.Id == request.Animal.Id,
            context.CancellationToken
        );
        animal.Stamp().Age = request.Animal.Age;
        await database.SaveChangesAsync(context.CancellationToken);
        return ToMessage(animal);
    }

    private static Animal ToEntity(V1.Animal message)
    {
        Animal animal = message.Bird is { } bird ? new Bird { Wing = bird.Wing } : new Dog { Tail = message.Dog.Tail };
        (animal.Name, animal.Age) = (message.Name, message.Age);
        return animal.Stamp();
    }

    private static V1.Animal ToMessage(Animal animal)
    {
        var message = new V1.Animal
        {
            Id = animal.Id,
            Name = animal.Name,
            Age = animal.Age ?? 0,
            Status = System.Enum.Parse<V1.Animal.Types.Status>(animal.Status),
            StatusChangeTime = animal.StatusChangeTime?.ToTimestamp(),
            CreateTime = animal.CreateTime.ToTimestamp(),
            UpdateTime = animal.UpdateTime.ToTimestamp(),
            Etag = animal.Etag,
        };
        if (animal is Bird bird)
        {
            message.Bird = new() { Wing = bird.Wing };
        }
        else
        {
            message.Dog = new() { Tail = ((Dog)animal).Tail };
        }

        return message;
    }
}
