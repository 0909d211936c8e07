using System.ComponentModel.DataAnnotations;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using GrpcAnimals.V1;
using Stored = GrpcAnimals.Server.Entities;

namespace GrpcAnimals.Benchmarks;

/// <summary>The plain service's calls for one row, on the guest's context. It has that model's stamps and etag check, and validates.</summary>
internal sealed class TwinService<TContext>(TContext database) : AnimalService.AnimalServiceBase
    where TContext : DbContext
{
    public override async Task<V1.Animal> GetAnimal(GetAnimalRequest request, ServerCallContext context) =>
        ToMessage(
            await database
                .Set<Stored.Animal>()
                .AsNoTracking()
                .FirstAsync(animal => animal.Id == request.Id, context.CancellationToken)
        );

    public override Task<V1.Animal> CreateAnimal(CreateAnimalRequest request, ServerCallContext context)
    {
        var sent = request.Animal;
        Stored.Animal animal = sent.Bird is { } bird
            ? new Stored.Bird { Wing = bird.Wing }
            : new Stored.Dog { Tail = sent.Dog.Tail };
        (animal.Name, animal.Age) = (sent.Name, sent.Age);
        return SaveAsync(database.Add(animal).Entity, context);
    }

    public override async Task<V1.Animal> UpdateAnimal(UpdateAnimalRequest request, ServerCallContext context)
    {
        var animal = await database
            .Set<Stored.Animal>()
            .FirstAsync(animal => animal.Id == request.Animal.Id, context.CancellationToken);
        animal.Age = request.Animal.Age;
        try
        {
            return await SaveAsync(animal, context);
        }
        catch (DbUpdateConcurrencyException)
        {
            database.ChangeTracker.Clear();
            return await UpdateAnimal(request, context);
        }
    }

    private async Task<V1.Animal> SaveAsync(Stored.Animal animal, ServerCallContext context)
    {
        Validator.ValidateObject(animal, new(animal), validateAllProperties: true);
        await database.SaveChangesAsync(context.CancellationToken);
        return ToMessage(animal);
    }

    private static V1.Animal ToMessage(Stored.Animal animal)
    {
        var message = new V1.Animal
        {
            Id = animal.Id,
            Name = animal.Name,
            Age = animal.Age ?? 0,
            Status = (V1.Animal.Types.Status)(animal.Status + 1),
            StatusChangeTime = animal.StatusChangeTime?.ToTimestamp(),
            CreateTime = animal.CreateTime.ToTimestamp(),
            UpdateTime = animal.UpdateTime.ToTimestamp(),
            Etag = animal.Etag,
        };
        if (animal is Stored.Bird bird)
        {
            message.Bird = new() { Wing = bird.Wing };
        }
        else
        {
            message.Dog = new() { Tail = ((Stored.Dog)animal).Tail };
        }

        return message;
    }
}
