namespace GrpcAnimals.Cli;

/// <summary>An option to add to a command that was refused.</summary>
/// <param name="Option">Its name.</param>
/// <param name="Value">Null for a flag.</param>
internal sealed record Fix(string Option, string? Value = null)
{
    /// <summary>The misspelt column that an earlier value of this option starts with, which it then replaces.</summary>
    public string? Typed { get; init; }

    /// <summary>The command with these options, as a shell reads it, and without its API key.</summary>
    public static string Command(string[] arguments, IReadOnlyList<Fix> fixes)
    {
        var words = new List<string> { "animals" };
        var given = arguments
            .SelectMany(word =>
                word.StartsWith("--", StringComparison.Ordinal) && !word.Contains("=--", StringComparison.Ordinal)
                    ? word.Split('=', 2)
                    : [word]
            )
            .ToList();
        for (var index = 0; index < given.Count; index++)
        {
            var (option, value) = (given[index], given.ElementAtOrDefault(index + 1) ?? "");
            if (option == "--api-key")
            {
                words.AddRange([option, "KEY"]);
                index++;
            }
            else if (fixes.Any(fix => fix.Replaces(option, value)))
            {
                index++;
            }
            else
            {
                words.Add(option);
            }
        }

        return string.Join(' ', [.. words.Select(Quote), .. fixes.Distinct()]);
    }

    public override string ToString() =>
        Value is null ? Option : $"{Option}{(Value.StartsWith('-') ? '=' : ' ')}{Quote(Value)}";

    private static string Quote(string word) =>
        word.Length > 0 && word.All(unit => char.IsLetterOrDigit(unit) || "-_./:".Contains(unit)) ? word
        : OperatingSystem.IsWindows() ? $"'{word.Replace("'", "''")}'"
        : $"'{word.Replace("'", @"'\''")}'";

    private bool Replaces(string option, string value) =>
        option == Option
        && Value is not null
        && Option switch
        {
            _ when Typed is not null => value.StartsWith(Typed, StringComparison.Ordinal),
            "--map" => Shapes.Key(value.Split('=')[0]) == Shapes.Key(Value.Split('=')[0]),
            "--skip" or "--only" or "--gone" or "--value" => false,
            _ => true,
        };
}
