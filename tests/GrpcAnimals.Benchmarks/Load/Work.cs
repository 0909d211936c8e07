namespace GrpcAnimals.Benchmarks;

/// <summary>A request, in which ID stands for a random id, AGE for a random age and KEY for a new request id. The verb gRPC is a GetAnimal.</summary>
internal sealed record Request(string Verb, string Path, string Body = "");

/// <summary>One row of a table. Each call is one of its requests, at random.</summary>
internal sealed record Work(string Name, params Request[] Requests)
{
    /// <summary>The same for plain or OData, where they spell it in another way.</summary>
    public Request[]? Rivals { get; init; }

    /// <summary>How many rows a call stores, if it is counted by them.</summary>
    public int Rows { get; init; } = 1;

    public int Callers { get; init; } = 16;

    public bool Writes => Requests.Any(request => request.Verb is "PATCH" or "POST");

    public static Request BatchOf(string path, string row, int count, string otherFields = "") =>
        new(
            "POST",
            $"/{path}:batchCreate",
            $$"""{"{{path}}":[{{string.Join(',', Enumerable.Repeat(row, count))}}]{{otherFields}}}"""
        );

    public Request[] For(string contender) => contender is "plain" or "OData" ? Rivals ?? Requests : Requests;
}

/// <summary>Calls a second, and the time within which 99 in 100 were answered.</summary>
internal readonly record struct Result(double Rate, double P99Milliseconds)
{
    public static Result Of(IReadOnlyCollection<double> milliseconds, TimeSpan time) =>
        new(milliseconds.Count / time.TotalSeconds, milliseconds.Order().ElementAt(milliseconds.Count * 99 / 100));
}
