namespace ProtoHierarchy.Methods.Requests;

/// <summary>The options of an aggregate, not yet checked.</summary>
internal sealed record TotalsRequest(
    MatchRequest Rows,
    Sent<IEnumerable<string>> GroupBy,
    Sent<IEnumerable<string>> Measures,
    Sent<string> TimeZone
);
