using Xunit.Abstractions;

[assembly: TestCollectionOrderer("GrpcAnimals.Tests.LongestFirst", "GrpcAnimals.Tests")]

namespace GrpcAnimals.Tests;

/// <summary>A class runs its tests one by one, so a long one that started last would leave the other cores idle.</summary>
internal sealed class LongestFirst : ITestCollectionOrderer
{
    private static readonly string[] s_longest =
    [
        nameof(KindQueryTests),
        nameof(DifferentialTests),
        nameof(PagingTests),
        nameof(TenancyTests),
        nameof(RoundTripTests),
        nameof(RaceTests),
        nameof(UpdateCommandTests),
        nameof(CopyTests),
    ];

    public IEnumerable<ITestCollection> OrderTestCollections(IEnumerable<ITestCollection> testCollections) =>
        testCollections.OrderByDescending(collection => s_longest.Contains(collection.DisplayName.Split('.')[^1]));
}
