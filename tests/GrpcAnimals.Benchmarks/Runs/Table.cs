namespace GrpcAnimals.Benchmarks;

/// <summary>Prints a Markdown table whose rows are a title and figures.</summary>
internal static class Table
{
    public static void PrintHead(string title, params string[] columns)
    {
        PrintRow(title, columns);
        Console.WriteLine($"|---|{string.Concat(columns.Select(_ => "--:|"))}");
    }

    public static void PrintRow(string title, params IEnumerable<string> cells) =>
        Console.WriteLine($"| {title} | {string.Join(" | ", cells)} |");
}
