namespace ProtoHierarchy.Errors;

/// <summary>The limits that callers can rely on.</summary>
internal static class Limits
{
    public const int MessageBytes = 4 * 1024 * 1024;
    public const int JsonDepth = 32;

    /// <summary>The keys and values in one request. Each takes many times its own size once it is parsed.</summary>
    public const int Values = 200_000;
    public const int FilterLength = 4096;
    public const int FilterDepth = 32;

    /// <summary>The relations that one name in a filter or an order may lead through.</summary>
    public const int Hops = 3;

    /// <summary>With every character escaped, a longer id would not fit a request line.</summary>
    public const int IdLength = 512;
    public const int SortKeys = 8;
    public const int SearchWords = 16;
    public const int MaskNames = 200;

    /// <summary>The related rows that a read mask may have read for one row.</summary>
    public const int MaskedBytes = 16 * 1024 * 1024;

    public const int GroupKeys = 8;
    public const int Measures = 16;
    public const int Groups = 10_000;

    public const int DefaultPageSize = 50;
    public const int PageSize = 1000;
    public const int BatchSize = 1000;

    /// <summary>The other rows that one delete may reach.</summary>
    public const int Dependents = 10_000;

    public const int RequestIdLength = 200;

    /// <summary>The rest of a sentence on why a list is too long for one request, or null if it is not.</summary>
    public static string? CheckItems(int count) =>
        count > BatchSize ? $"has {count} items, and the most is {BatchSize}." : null;
}
