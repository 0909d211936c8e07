namespace GrpcAnimals.Cli;

/// <summary>The server's limits, for checking a file without it. A test holds them equal to its OpenAPI document.</summary>
internal static class FieldLimits
{
    public const int MostYears = 200;

    public static IReadOnlyDictionary<string, int> MostCharacters { get; } =
        new Dictionary<string, int>
        {
            ["name"] = 200,
            ["wing"] = 200,
            ["tail"] = 200,
            ["description"] = 10_000,
        };
}
