namespace GrpcAnimals.Cli;

/// <summary>Counts rows by a value, in bounded memory.</summary>
internal sealed class Tally
{
    private const int MostValues = 20;

    private readonly Dictionary<string, (long Count, long Line)> _counts = new(StringComparer.OrdinalIgnoreCase);
    private long _others;

    public long Total { get; private set; }

    /// <summary>Null if there were too many to keep.</summary>
    public IEnumerable<string>? Values => _others == 0 ? _counts.Keys : null;

    public void Add(string value, long line)
    {
        Total++;
        if (_counts.TryGetValue(value, out var found) || _counts.Count < MostValues)
        {
            _counts[value] = (found.Count + 1, found.Count == 0 ? line : found.Line);
        }
        else
        {
            _others++;
        }
    }

    public override string ToString() =>
        string.Join(
            ", ",
            _counts
                .OrderByDescending(found => found.Value.Count)
                .Select(found =>
                    $"{(found.Key.Length == 0 ? "blank" : Words.Quoted(found.Key))} {found.Value.Count} (from line {found.Value.Line})"
                )
                .Concat(_others == 0 ? [] : [$"others {_others}"])
        );
}
