using System.Text.RegularExpressions;

namespace GrpcAnimals.Cli;

/// <summary>What shelters write of whether an animal is still with them.</summary>
internal static partial class OutcomeWords
{
    /// <summary>Whether it says, in a column of any name, that the animal is not to be had.</summary>
    public static bool IsTelling(string text) => Death().IsMatch(text) || Homed().IsMatch(text);

    /// <summary>Whether a value in a column of outcomes is sure to mean that the animal has died or left.</summary>
    public static bool SaysGone(string column, string text) =>
        Death().IsMatch(text)
        || Left().IsMatch(Shapes.Key(text))
        || (Ended().IsMatch(Shapes.Key(column)) && Yes().IsMatch(Shapes.Key(text)));

    /// <summary>Whether a value in a column of outcomes says that the animal has died.</summary>
    public static bool SaysDead(string column, string text) =>
        Death().IsMatch(text)
        || (
            Shapes.Key(column) is var key
            && Ended().IsMatch(key)
            && !key.Contains("DELETED", StringComparison.Ordinal)
            && !SaysPresent(column, text)
        );

    /// <summary>Whether a value leaves the animal in the shelter's care, or may, be it on offer or not.</summary>
    public static bool MayStay(string column, string text) =>
        SaysPresent(column, text)
        || ValueWords.FindStatus(text) == "RESERVED"
        || (InCare().IsMatch(Shapes.Key(text)) && !SaysGone(column, text));

    /// <summary>Whether any value in this column is the date of an animal's end.</summary>
    public static bool IsDateOfEnd(string column) =>
        Shapes.Key(column) is var key && Ended().IsMatch(key) && key.Contains("DATE", StringComparison.Ordinal);

    /// <summary>Whether a value in a column of outcomes leaves the animal on offer.</summary>
    public static bool SaysPresent(string column, string text)
    {
        var (name, word) = (Shapes.Key(column), Shapes.Key(text));
        return ValueWords.IsNothing(text)
            || ValueWords.FindStatus(text) == "AVAILABLE"
            || Present().IsMatch(word)
            || (Offered().IsMatch(name) ? Yes().IsMatch(word) : !Coded().IsMatch(name) && No().IsMatch(word));
    }

    [GeneratedRegex(
        @"^\s*(died|dead|deceased|death|doa|euth|euthanasia|euthan[ia][sz]ed?|put (to sleep|down)|passed away)(\.?\s*$|\s+(in|on|at|en)\s|\s+[-–0-9]|\s*[:/(,]|-\p{L})",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Death();

    [GeneratedRegex(@"^\s*(adopted|return(ed)? to owner)\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex Homed();

    [GeneratedRegex("^(TRANSFER(RED)?(OUT)?|RETURN(ED)?TOOWNER|RTO|RECLAIMED|RELEASED|RELOCATED?|ESCAPED|DISPOSAL)$")]
    private static partial Regex Left();

    [GeneratedRegex("^(ALIVE|ACTIVE|IN(SHELTER|CARE|KENNEL))$")]
    private static partial Regex Present();

    [GeneratedRegex("FOSTER|PENDING|TRIAL|HOLD$|QUARANTINE|CANCEL|^(ADOPTION)?RETURN(ED)?$|^TRANSFER(RED)?IN$")]
    private static partial Regex InCare();

    [GeneratedRegex("^(Y|YES|T|TRUE|1|X)$")]
    private static partial Regex Yes();

    [GeneratedRegex("^(N|NO|F|FALSE|0)$")]
    private static partial Regex No();

    [GeneratedRegex("DEAD|DEATH|DIED|DECEASED|EUTHAN|PUTTOSLEEP|DELETED")]
    private static partial Regex Ended();

    [GeneratedRegex("AVAILAB|ADOPTABLE|ALIVE|^(IS)?(ACTIVE|(ON|IN|AT)(SHELTER|CARE|SITE))$")]
    private static partial Regex Offered();

    /// <summary>In such a column 0 is a code, and no answer to a question.</summary>
    [GeneratedRegex("(STATUS|TYPE|STAGE|OUTCOME|MOVEMENT|DISPOSITION)$")]
    private static partial Regex Coded();
}
