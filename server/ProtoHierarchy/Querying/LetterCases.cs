using System.Text;

namespace ProtoHierarchy.Querying;

/// <summary>The letters beyond ASCII that differ only in case, by Unicode's simple mappings: é and É, but not ß and SS.</summary>
internal static class LetterCases
{
    /// <summary>No script beyond the first two planes has cases.</summary>
    private const int LastCased = 0x1FFFF;

    private static readonly Lazy<Dictionary<Rune, string>> s_others = new(() =>
        Enumerable
            .Range(0, LastCased)
            .Where(Rune.IsValid)
            .Select(value => new Rune(value))
            .GroupBy(Fold)
            .Where(cases => cases.Count() > 1)
            .ToDictionary(cases => cases.Key, cases => string.Concat(cases))
    );

    public static string Fold(string? text) => string.Concat((text ?? "").EnumerateRunes().Select(Fold));

    /// <summary>Whether lowering only ASCII letters would miss a match.</summary>
    public static bool Matter(string text) =>
        text.EnumerateRunes().Any(rune => !rune.IsAscii && s_others.Value.ContainsKey(Fold(rune)));

    /// <summary>A pattern with a character class for each letter, in a syntax that has <paramref name="escape"/> for ASCII's signs.</summary>
    public static string Pattern(string text, Func<Rune, string> escape) =>
        string.Concat(
            text.EnumerateRunes()
                .Select(rune =>
                    s_others.Value.TryGetValue(Fold(rune), out var cases) ? $"[{cases}]"
                    : rune.IsAscii && !Rune.IsDigit(rune) ? escape(rune)
                    : rune.ToString()
                )
        );

    /// <summary>The Kelvin sign and the long s stay apart from k and s, as they do where a database lowers ASCII.</summary>
    private static Rune Fold(Rune rune) =>
        Rune.ToLowerInvariant(Rune.ToUpperInvariant(rune)) is var folded && folded.IsAscii == rune.IsAscii
            ? folded
            : rune;
}
