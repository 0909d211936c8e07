namespace GrpcAnimals.Benchmarks;

/// <summary>The rivals know only the benchmark's own filters, and take their values from after each &gt;.</summary>
internal static class Filters
{
    public static (int Number, string? Name) Read(string filter) =>
        filter.Split('>') is var parts && parts.Length == 3
            ? (int.Parse(parts[1].Split(' ')[0], null), parts[2].Trim('"'))
            : (int.Parse(parts[1], null), null);
}
