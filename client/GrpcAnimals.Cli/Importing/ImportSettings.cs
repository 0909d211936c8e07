namespace GrpcAnimals.Cli;

/// <summary>The options of one import. <see cref="ImportCommand"/> says what each means.</summary>
internal sealed record ImportSettings
{
    public string? File { get; init; }

    public string? Key { get; init; }

    public string Source { get; init; } = "";

    /// <summary>Whether <c>--source</c> was given, if only as the empty one.</summary>
    public bool NamesSource { get; init; }

    public string? MoveFrom { get; init; }

    public bool TrustIds { get; init; }

    public bool TrustAges { get; init; }

    public bool Restore { get; init; }

    /// <summary>Null if the user has not said which of an id's rows is the newest.</summary>
    public bool? NewestFirst { get; init; }

    /// <summary>Null if the user has not said what a row is that looks like a heading.</summary>
    public bool? SkipHeadings { get; init; }

    public bool AllowRepeats { get; init; }

    public string[] Gone { get; init; } = [];

    /// <summary>Its first letter, in upper case.</summary>
    public char? AgeUnit { get; init; }

    public string[] Maps { get; init; } = [];

    public string[] Values { get; init; } = [];

    public string[] Skip { get; init; } = [];

    public string[] Only { get; init; } = [];

    public FlatClass? Class { get; init; }

    public bool SkipUnknownClasses { get; init; }

    public bool SkipBadRows { get; init; }

    public bool UnknownAges { get; init; }

    public bool Reclassify { get; init; }

    public bool DryRun { get; init; }

    public bool? DayFirst { get; init; }

    public string? Encoding { get; init; }

    public string? Delimiter { get; init; }

    public string? Sheet { get; init; }

    public string? Records { get; init; }

    public string Label { get; init; } = "";
}
