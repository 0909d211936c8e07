using GrpcAnimals.Benchmarks.Payments;

namespace GrpcAnimals.Benchmarks;

/// <summary>One application: who serves it, and what they are asked. The reads come first, so that they all see the same rows.</summary>
/// <param name="Names">The contenders.</param>
/// <param name="Pairs">Those whose ratios are shown.</param>
/// <param name="Works">The rows of its table.</param>
/// <param name="SeedAsync">Fills the database of which each gets a copy.</param>
internal sealed record Lineup(
    string[] Names,
    (string Own, string Rival)[] Pairs,
    Work[] Works,
    Func<Copies, Task> SeedAsync
)
{
    public const int Rows = 100_000;

    private const int BatchSize = 500;
    private const string Payment =
        """{"class":"Card","amount":"AGE.5","reference":"Invoice ID","payerId":ID,"brand":"Visa"}""";
    private const string FlatDog = """{"class":"Dog","name":"Name ID","age":AGE,"tail":"long"}""";
    private const string StockDog = """{"name":"Name ID","age":AGE,"dog":{"tail":"long"}}""";
    private const string Sorted = "/animals?view=FULL&pageSize=100&orderBy=name&filter=class%3DDog%20AND%20age%3EAGE";

    public static Lineup Payments { get; } =
        new(
            ["library", "recorded", "hand", "careful", "compiled"],
            [("library", "hand"), ("library", "careful"), ("recorded", "library"), ("compiled", "hand")],
            [
                .. new Work[]
                {
                    new("Get", new Request("GET", "/payments/ID")),
                    new("Page of 100", new Request("GET", "/payments?pageSize=100&filter=id%3EID")),
                    new("Update", new Request("PATCH", "/payments/ID", """{"reference":"Order ID"}""")),
                    new("Create", new Request("POST", "/payments", Payment)),
                }.SelectMany(work => new[] { work, work with { Name = $"{work.Name}, one caller", Callers = 1 } }),
                new($"Batch of {BatchSize}, rows", Work.BatchOf("payments", Payment, BatchSize)) { Rows = BatchSize },
            ],
            copies => copies.SeedAsync(connect => PaymentsApp.SeedAsync(connect, Rows))
        );

    /// <summary>Only ours keeps the request ids.</summary>
    public static Lineup Animals { get; } =
        new(
            ["ours", Unrecorded.Name, "plain"],
            [("ours", "plain"), ("ours", Unrecorded.Name)],
            [
                new("Get", new Request("GET", "/animals/ID")),
                new("Get, gRPC", new Request("gRPC", "")),
                new("Page of 100", new Request("GET", "/animals?view=FULL&pageSize=100&filter=id%3EID")),
                new("Sorted page", new Request("GET", Sorted)),
                new("Update", new Request("PATCH", "/animals/ID", """{"age":AGE}""")),
                new("Create", new Request("POST", "/animals", FlatDog))
                {
                    Rivals = [new("POST", "/animals", StockDog)],
                },
                new("Create, with a request id", new Request("POST", "/animals?requestId=KEY", FlatDog))
                {
                    Rivals = [new("POST", "/animals", StockDog)],
                },
                new(
                    $"Batch of {BatchSize}, rows",
                    Work.BatchOf("animals", FlatDog, BatchSize, ",\"requestId\":\"KEY\"")
                )
                {
                    Rivals = [Work.BatchOf("animals", StockDog, BatchSize)],
                    Rows = BatchSize,
                },
            ],
            copies => copies.SeedAsync(Rows)
        );

    /// <summary>Those that differ from another only in their writes take no reads, and the reverse.</summary>
    public static bool Takes(string contender, Work work) =>
        work.Writes ? contender != "compiled" : contender is not ("recorded" or "careful" or Unrecorded.Name);
}
