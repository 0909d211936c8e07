using ModelUtils;

namespace GrpcAnimals.Server.Entities;

/// <summary>What a list's <c>query</c> can name.</summary>
internal static class AnimalQueries
{
    public static IEnumerable<NamedQuery<Animal>> All()
    {
        var byStatus = Choices.Queries((Animal animal) => animal.Status);
        var adoptable = new NamedQuery<Animal>("adoptable")
            .And(byStatus[Status.Available])
            .During(animal => animal.ListStartTime, animal => animal.ListEndTime)
            .OrderBy(animal => animal.CreateTime, descending: true)
            .OrderBy(animal => animal.Id, descending: true);
        return [adoptable, .. byStatus.Values];
    }
}
