using System.Linq.Expressions;
using ProtoHierarchy;
using Stored = GrpcAnimals.Server.Entities.Animal;

namespace GrpcAnimals.Benchmarks;

/// <summary>A row rule and three field rules that go by the caller, and that leave the same rows and values as the guest has.</summary>
internal sealed class ShelterRules : ResourceRules<Stored>
{
    private readonly long _shelter = Random.Shared.Next(1, 100);

    public override Expression<Func<Stored, bool>> Visible =>
        animal => animal.ShelterId == null || animal.ShelterId == _shelter;

    public override void Limit(FieldAccess<Stored> fields) =>
        fields
            .Hide(animal => animal.ExternalId)
            .Hide(animal => animal.Description, unless: animal => animal.ShelterId == _shelter)
            .ReadOnly(animal => animal.ShelterId);
}
