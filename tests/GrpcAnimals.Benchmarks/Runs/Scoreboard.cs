namespace GrpcAnimals.Benchmarks;

/// <summary>What the contenders did in each start of a comparison, as two Markdown tables: rates, and ratios.</summary>
internal sealed class Scoreboard(string[] names, (string Own, string Rival)[] allPairs)
{
    private readonly List<(Work Work, string Name, Rounds Rounds)> _rates = [];
    private readonly List<(Figure Row, string Name, double Value)> _figures = [];

    public void Add(Work work, string name, Rounds rounds) => _rates.Add((work, name, rounds));

    public void Add(Figure row, List<Contender> servers) =>
        servers.ForEach(server => _figures.Add((row, server.Name, row.Of(server))));

    public void Print()
    {
        var works = _rates.Select(rate => rate.Work).Distinct().ToList();
        Table.PrintHead("Work", names);
        works.ForEach(work => Table.PrintRow(work.Name, names.Select(name => RateOf(work, name))));
        foreach (var row in _figures.GroupBy(figure => figure.Row))
        {
            var values = row.ToLookup(figure => figure.Name, figure => figure.Value);
            Table.PrintRow(
                row.Key.Name,
                names.Select(name => values.Contains(name) ? $"{row.Key.OverStarts(values[name]):N0}" : "")
            );
        }

        var pairs = Array.FindAll(allPairs, pair => names.Contains(pair.Own) && names.Contains(pair.Rival));
        if (pairs.Length > 0)
        {
            Console.WriteLine();
            Table.PrintHead("Work", Array.ConvertAll(pairs, pair => $"{pair.Own} / {pair.Rival}"));
            works.ForEach(work => Table.PrintRow(work.Name, pairs.Select(pair => RatioOf(work, pair.Own, pair.Rival))));
        }
    }

    private IEnumerable<Rounds> StartsOf(Work work, string name) =>
        _rates.Where(rate => rate.Work == work && rate.Name == name).Select(rate => rate.Rounds);

    private string RateOf(Work work, string name)
    {
        Rounds all = [.. StartsOf(work, name).SelectMany(rounds => rounds)];
        return all.Count == 0
            ? ""
            : $"{all.Rate * work.Rows:N0} ({all.P99Milliseconds.ToString(all.P99Milliseconds < 10 ? "N1" : "N0", null)})";
    }

    /// <summary>The mean over the starts, then the lowest and the highest.</summary>
    private string RatioOf(Work work, string own, string rival) =>
        StartsOf(work, own).Zip(StartsOf(work, rival), (ours, theirs) => ours.Rate / theirs.Rate).ToList()
            is [_, ..] ratios
            ? $"{Math.Exp(ratios.Average(Math.Log)):N2}{(ratios.Count > 1 ? $" ({ratios.Min():N2} to {ratios.Max():N2})" : "")}"
            : "";
}

/// <summary>A row that is not a rate.</summary>
internal sealed record Figure(string Name, Func<Contender, double> Of, Func<IEnumerable<double>, double> OverStarts);
