namespace GrpcAnimals.Tests;

/// <summary>ANIMALS_TEST_LONG gives the random tests more rounds, and adds the set-ups whose every part another has too.</summary>
internal static class Effort
{
    public static bool IsLong { get; } = Environment.GetEnvironmentVariable("ANIMALS_TEST_LONG") is not null;

    public static int Of(int quick, int full) => IsLong ? full : quick;
}
