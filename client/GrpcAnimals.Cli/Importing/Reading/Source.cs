namespace GrpcAnimals.Cli;

/// <summary>The records of a file of any format.</summary>
/// <param name="Header">The columns of a table. Null where each record names its own.</param>
/// <param name="Rows">Reads from the start each time.</param>
internal sealed record Source(string[]? Header, IEnumerable<SourceRow> Rows)
{
    public static Source Open(Stream input, ImportSettings settings, Func<string, bool> isKnown, Terminal terminal)
    {
        if (WorkbookSource.Recognises(input))
        {
            return WorkbookSource.Read(input, settings.Sheet, isKnown, terminal);
        }

        var text = TextDecoding.Open(input, settings.Encoding, terminal);
        return JsonSource.Recognises(text)
            ? JsonSource.Read(text, settings.Records, isKnown, terminal)
            : CsvSource.Read(text, settings.Delimiter, isKnown, terminal);
    }
}
