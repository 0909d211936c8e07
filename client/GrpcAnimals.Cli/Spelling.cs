using Fastenshtein;

namespace GrpcAnimals.Cli;

internal static class Spelling
{
    /// <summary>The name that a word is most likely a slip for, or null if none is near.</summary>
    public static string? Nearest(string word, IEnumerable<string> names)
    {
        var typed = Shapes.Key(word);
        return names
            .Select(name => (Name: name, Key: Shapes.Key(name)))
            .Select(name =>
                (
                    name.Name,
                    Distance: Math.Min(
                        Levenshtein.Distance(typed, name.Key),
                        name.Key.Order().SequenceEqual(typed.Order()) ? 1
                            : typed.Length > 2 && name.Key.StartsWith(typed, StringComparison.Ordinal) ? 2
                            : int.MaxValue
                    )
                )
            )
            .Where(name => name.Distance <= (typed.Length > 2 ? 2 : 1))
            .OrderBy(name => name.Distance)
            .Select(name => name.Name)
            .FirstOrDefault();
    }
}
