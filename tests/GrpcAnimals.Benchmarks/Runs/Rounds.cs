namespace GrpcAnimals.Benchmarks;

/// <summary>What one contender did in each round of a measurement.</summary>
internal sealed class Rounds : List<Result>
{
    /// <summary>The geometric mean, so that the ratio of two is the mean of their rounds' ratios.</summary>
    public double Rate => Math.Exp(this.Average(round => Math.Log(round.Rate)));

    public double P99Milliseconds => Bench.Median(this.Select(round => round.P99Milliseconds));

    /// <summary>The ratio to another's rate in the same rounds, with two standard errors.</summary>
    public string Against(Rounds other)
    {
        var logs = this.Zip(other, (own, theirs) => Math.Log(own.Rate / theirs.Rate)).ToList();
        var mean = logs.Average();
        var error = Math.Sqrt(logs.Sum(log => Math.Pow(log - mean, 2)) / (Count - 1) / Count);
        return $"{Math.Exp(mean):N2} ± {2 * error * Math.Exp(mean):N2}";
    }
}
