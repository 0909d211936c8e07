using System.CommandLine;
using System.Globalization;
using GrpcAnimals.Server.Hosting;

namespace GrpcAnimals.Server.CommandLine;

/// <summary>An option that is also an environment variable: <c>--http-port</c> is <c>ANIMALS_HTTP_PORT</c>.</summary>
internal sealed class Setting
{
    private readonly string _variable;

    /// <param name="name">The option, with its dashes.</param>
    /// <param name="valueName">What the help calls its value. Null for a flag.</param>
    /// <param name="description">For the help.</param>
    public Setting(string name, string? valueName, string description)
    {
        _variable = "ANIMALS" + name[1..].Replace('-', '_').ToUpperInvariant();
        Option = valueName is null ? new Option<bool>(name) : new Option<string>(name) { HelpName = valueName };
        Option.Description = description;
    }

    public Option Option { get; }

    /// <summary>The option, or else the variable. Null if neither is set.</summary>
    public string? Text(ParseResult command) =>
        command.GetResult(Option) is { Implicit: false } given
            ? (given.Tokens is [.., var token] ? token.Value : "true")
        : Environment.GetEnvironmentVariable(_variable) is { Length: > 0 } value ? value
        : null;

    public bool Flag(ParseResult command) =>
        Text(command)?.ToUpperInvariant() switch
        {
            null or "FALSE" or "0" or "NO" or "OFF" => false,
            "TRUE" or "1" or "YES" or "ON" => true,
            _ => throw Wrong("true or false"),
        };

    public int? Number(ParseResult command, int least, int most) =>
        Text(command) is not { } text ? null
        : int.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most ? number
        : throw Wrong($"a whole number from {least} to {most}");

    /// <summary>A list that is given but empty is refused: for keys, it would silently leave the server open.</summary>
    public string[] List(ParseResult command) =>
        Text(command)?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) switch
        {
            null => [],
            [] => throw Wrong("one or more values with commas between"),
            var items => items,
        };

    public StartupException Wrong(string expected) => new($"{Option.Name} (or {_variable}) must be {expected}.");
}
