namespace GrpcAnimals.Cli;

/// <summary>Parts of messages.</summary>
internal static class Words
{
    public static string Quoted(params IEnumerable<string> texts) =>
        string.Join(", ", texts.Take(50).Select(text => text.Length > 60 ? $"\"{text[..57]}...\"" : $"\"{text}\""));

    public static string Count(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";
}
