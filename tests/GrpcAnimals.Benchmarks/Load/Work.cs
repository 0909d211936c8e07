namespace GrpcAnimals.Benchmarks;

/// <summary>
/// A request, in which ID stands for a random id, AGE for a random age and KEY for a new request id. The verb gRPC is a
/// GetAnimal, and with the verb SQL the path is a statement for pgbench.
/// </summary>
internal sealed record Request(string Verb, string Path, string Body = "");

/// <summary>One row of the table: the same work as each contender spells it. Each call is one of its requests, at random.</summary>
/// <param name="Name">The row's name.</param>
/// <param name="Ours">In flat JSON. Only these have request ids, which the rivals do not keep.</param>
/// <param name="Stock">In the stock transcoder's JSON.</param>
/// <param name="OData">Empty if it cannot do that.</param>
/// <param name="Sql">The bare statement.</param>
/// <param name="Rows">How many rows a call stores, if it is counted by them.</param>
internal sealed record Work(string Name, Request[] Ours, Request[] Stock, Request[] OData, Request[] Sql, int Rows = 1)
{
    private const int BatchSize = 500;
    private const string FlatDog = """{"class":"Dog","name":"Name ID","age":AGE,"tail":"long"}""";
    private const string StockDog = """{"name":"Name ID","age":AGE,"dog":{"tail":"long"}}""";
    private const string Live = """SELECT * FROM "Animals" WHERE "DeleteTime" IS NULL""";
    private const string Insert =
        """INSERT INTO "Animals" ("Class", "Name", "Age", "Tail", "Status", "StatusChangeTime", "CreateTime", "UpdateTime", "Etag")""";
    private const string Sorted = "/animals?view=FULL&pageSize=100&orderBy=name&filter=class%3DDog%20AND%20age%3EAGE";
    private const string SortedByOData = "/Animals/Zoo.Dog?$top=100&$orderby=Name&$filter=Age%20gt%20AGE";

    private static readonly Work s_get = Of(
        "Get, REST",
        new("GET", "/animals/ID"),
        new("GET", "/Animals(ID)"),
        $"""{Live} AND "Id" = :id"""
    );

    private static readonly Work s_page = Of(
        "Page of 100",
        new("GET", "/animals?view=FULL&pageSize=100&filter=id%3EID"),
        new("GET", "/Animals?$top=100&$filter=Id%20gt%20ID"),
        $"""{Live} AND "Id" > :id ORDER BY "Id" LIMIT 100"""
    );

    private static readonly Work s_sorted = Of(
        "Page of 100, filtered and sorted",
        new("GET", Sorted),
        new("GET", SortedByOData),
        $"""{Live} AND "Class" = 'Dog' AND "Age" > :age ORDER BY "Name", "Id" LIMIT 100"""
    );

    private static readonly Work s_scattered = Of(
        "The same, from a random name",
        new("GET", $"{Sorted}%20AND%20name%3E%22Name%20ID%22"),
        new("GET", $"{SortedByOData}%20and%20Name%20gt%20'Name%20ID'"),
        $"""{Live} AND "Class" = 'Dog' AND "Age" > :age AND "Name" > 'Name ' || :id ORDER BY "Name", "Id" LIMIT 100"""
    );

    private static readonly Work s_update = Of(
        "Update",
        new("PATCH", "/animals/ID", """{"age":AGE}"""),
        new("PATCH", "/Animals(ID)", """{"Age":AGE}"""),
        """UPDATE "Animals" SET "Age" = :age, "UpdateTime" = now(), "Etag" = '0123456789ab' WHERE "Id" = :id RETURNING *"""
    );

    private static readonly Work s_create = new(
        "Create",
        [new("POST", "/animals?requestId=KEY", FlatDog)],
        [new("POST", "/animals", StockDog)],
        [new("POST", "/Animals", """{"@odata.type":"#Zoo.Dog","Name":"Name ID","Age":AGE,"Tail":"long"}""")],
        [
            new(
                "SQL",
                $"""{Insert} VALUES ('Dog', 'Name ' || :id, :age, 'long', 'Available', now(), now(), now(), '0123456789ab') RETURNING "Id" """
            ),
        ]
    );

    private static readonly Work s_bareCreate = s_create with
    {
        Name = "Create, no request id",
        Ours = [new("POST", "/animals", FlatDog)],
    };

    /// <summary>The reads come first, so that they all see the same rows.</summary>
    public static Work[] All { get; } =
    [
        s_get,
        new("Get, gRPC", [new("gRPC", "")], [new("gRPC", "")], [], []),
        s_page,
        s_sorted,
        s_scattered,
        Mix("Mixed", [.. Enumerable.Repeat(s_get, 7), s_scattered, s_update, s_create]),
        s_update,
        s_create,
        s_bareCreate,
        new(
            $"BatchCreate of {BatchSize}, rows",
            [BatchOf(FlatDog, ",\"requestId\":\"KEY\"")],
            [BatchOf(StockDog)],
            [],
            [
                new(
                    "SQL",
                    $"""{Insert} SELECT 'Dog', 'Name ' || (random() * 100000)::int, (random() * 15)::int, 'long', 'Available', now(), now(), now(), '0123456789ab' FROM generate_series(1, {BatchSize}) RETURNING "Id" """
                ),
            ],
            BatchSize
        ),
    ];

    public bool Writes => Ours.Any(request => request.Verb is "PATCH" or "POST");

    private bool IsGet => Name.StartsWith("Get", StringComparison.Ordinal);

    /// <summary>None if the contender cannot do it.</summary>
    public Request[] For(string contender) =>
        contender switch
        {
            "plain" or "tuned" => Stock,
            "reader" => this == s_update ? Stock : [],
            "twin" => IsGet || this == s_update || this == s_create || this == s_bareCreate ? Stock : [],
            "OData" => OData,
            "ruled" => Writes ? [] : Ours,
            "ceiling" => IsGet ? Ours : [],
            _ => Ours,
        };

    private static Work Of(string name, Request request, Request odata, string sql) =>
        new(name, [request], [request], [odata], [new("SQL", sql)]);

    private static Work Mix(string name, Work[] parts) =>
        new(
            name,
            [.. parts.SelectMany(part => part.Ours)],
            [.. parts.SelectMany(part => part.Stock)],
            [.. parts.SelectMany(part => part.OData)],
            [.. parts.SelectMany(part => part.Sql)]
        );

    private static Request BatchOf(string animal, string otherFields = "") =>
        new(
            "POST",
            "/animals:batchCreate",
            $$"""{"animals":[{{string.Join(',', Enumerable.Repeat(animal, BatchSize))}}]{{otherFields}}}"""
        );
}

/// <summary>Calls a second, and the time within which 99 in 100 were answered, if that is known.</summary>
internal readonly record struct Result(double Rate, double P99Milliseconds)
{
    public static Result Of(IReadOnlyCollection<double> milliseconds, TimeSpan time) =>
        new(milliseconds.Count / time.TotalSeconds, milliseconds.Order().ElementAt(milliseconds.Count * 99 / 100));
}
