namespace GrpcAnimals.Benchmarks;

/// <summary>What one contender did in each round of a measurement.</summary>
internal sealed class Rounds : List<Result>
{
    /// <summary>The geometric mean, so that the ratio of two is the mean of their rounds' ratios.</summary>
    public double Rate => Math.Exp(this.Average(round => Math.Log(round.Rate)));

    public double P99Milliseconds => Bench.Median(this.Select(round => round.P99Milliseconds));
}
