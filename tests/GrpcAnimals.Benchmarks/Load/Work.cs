namespace GrpcAnimals.Benchmarks;

/// <summary>A request, in which ID stands for a random id and AGE for a random age. The verb gRPC is a GetAnimal.</summary>
internal sealed record Request(string Verb, string Path, string Body = "");

/// <summary>One row of the table: the same work as each contender spells it. One that cannot do it has none.</summary>
internal sealed record Work(string Name, Request Ours, Request? Plain = null, Request? OData = null, int Rows = 1)
{
    private const string Dog = """{"class":"Dog","name":"Name ID","age":AGE,"tail":"long"}""";
    private const int BatchSize = 500;

    private static readonly Request s_get = new("GET", "/animals/ID");
    private static readonly Request s_page = new("GET", "/animals?view=FULL&pageSize=100&filter=id%3EID");
    private static readonly Request s_sorted = new(
        "GET",
        "/animals?view=FULL&pageSize=100&orderBy=name&filter=class%3DDog%20AND%20age%3EAGE"
    );
    private static readonly Request s_update = new("PATCH", "/animals/ID", """{"age":AGE}""");

    /// <summary>The reads come first, so that they all see the same rows.</summary>
    public static Work[] All { get; } =
    [
        new("Get, REST", s_get, s_get, new("GET", "/Animals(ID)")),
        new("Get, gRPC", new("gRPC", ""), new("gRPC", "")),
        new("Page of 100", s_page, s_page, new("GET", "/Animals?$top=100&$filter=Id%20gt%20ID")),
        new(
            "Page of 100, filtered and sorted",
            s_sorted,
            s_sorted,
            new("GET", "/Animals/Zoo.Dog?$top=100&$orderby=Name&$filter=Age%20gt%20AGE")
        ),
        new("Update", s_update, s_update, new("PATCH", "/Animals(ID)", """{"Age":AGE}""")),
        new(
            "Create",
            new("POST", "/animals", Dog),
            new("POST", "/animals", """{"name":"Name ID","age":AGE,"dog":{"tail":"long"}}"""),
            new("POST", "/Animals", """{"@odata.type":"#Zoo.Dog","Name":"Name ID","Age":AGE,"Tail":"long"}""")
        ),
        new(
            $"BatchCreate of {BatchSize}, rows",
            new(
                "POST",
                "/animals:batchCreate",
                $$"""{"animals":[{{string.Join(',', Enumerable.Repeat(Dog, BatchSize))}}]}"""
            ),
            Rows: BatchSize
        ),
    ];

    public Request? For(string contender) =>
        contender switch
        {
            "plain" => Plain,
            "OData" => OData,
            "ceiling" => Name.StartsWith("Get", StringComparison.Ordinal) ? Ours : null,
            _ => Ours,
        };
}

/// <summary>Calls a second, and the time within which 99 in 100 were answered.</summary>
internal readonly record struct Result(double Rate, double P99Milliseconds);
