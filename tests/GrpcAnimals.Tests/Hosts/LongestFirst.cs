using Xunit.Abstractions;

[assembly: TestCollectionOrderer("GrpcAnimals.Tests.LongestFirst", "GrpcAnimals.Tests")]

namespace GrpcAnimals.Tests;

/// <summary>A class runs its tests one by one, so a long one that started last would leave the other cores idle.</summary>
internal sealed class LongestFirst : ITestCollectionOrderer
{
    private static readonly string[] s_longest =
    [
        nameof(DifferentialTests),
        nameof(UpdateCommandTests),
        nameof(TenancyTests),
        nameof(RoundTripTests),
        nameof(KindQueryTests),
        nameof(PagingTests),
        nameof(CopyTests),
        nameof(FaultTests),
        nameof(RaceTests),
        nameof(NonInterferenceTests),
        nameof(ConvergenceTests),
    ];

    /// <summary>xunit queues them on one thread of the pool. Others take a few from the front, and it takes the rest from the back.</summary>
    public IEnumerable<ITestCollection> OrderTestCollections(IEnumerable<ITestCollection> testCollections) =>
        testCollections.OrderBy(collection =>
            Array.IndexOf(s_longest, collection.DisplayName.Split('.')[^1]) switch
            {
                < 0 => 0,
                < 4 => -1,
                _ => 1,
            }
        );
}
