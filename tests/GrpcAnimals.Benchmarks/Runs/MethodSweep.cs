using System.Diagnostics;
using System.Text;

namespace GrpcAnimals.Benchmarks;

/// <summary>Every method on every store, one call at a time, at two sizes. It prints a Markdown table of milliseconds.</summary>
internal sealed class MethodSweep(Bench bench)
{
    private const int Shelters = 100;
    private const int Calls = 5;

    private static readonly int[] s_sizes = [5_629, 56_290];

    /// <summary>In the order that they run. <c>#</c> is the number of the call, from 1, so that each write has a row of its own.</summary>
    private static readonly (string Name, string Verb, string Path, string? Body)[] s_calls =
    [
        ("Get", "GET", "/animals/#", null),
        ("Page of 100", "GET", "/animals?pageSize=100", null),
        ("Page by name", "GET", "/animals?pageSize=100&orderBy=name", null),
        ("Page by class, then age", "GET", "/animals?pageSize=100&orderBy=class,age desc", null),
        ("Page that no row matches", "GET", "/animals?filter=name:\"nobody\"", null),
        ("Page with the total", "GET", "/animals?pageSize=100&showTotalSize=true", null),
        ("Page of a shelter's animals", "GET", "/shelters/#/animals?pageSize=100", null),
        ("Stream of all", "GET", "/animals:stream", null),
        ("Get a shelter", "GET", "/shelters/#", null),
        ("Page of 20 shelters, nested", "GET", "/shelters?pageSize=20&view=FULL", null),
        ("Create", "POST", "/animals", """{"class":"Dog","shelterId":#}"""),
        ("Update", "PATCH", "/animals/#", """{"age":3}"""),
        ("Reclassify", "POST", "/animals/#:reclassify", """{"class":"Bird"}"""),
        ("Delete", "DELETE", "/animals/#", null),
        ("Undelete", "POST", "/animals/#:undelete", "{}"),
        ("Purge", "DELETE", "/animals/#?purge=true", null),
        (
            "BatchCreate of 100",
            "POST",
            "/animals:batchCreate",
            $$"""{"animals":[{{Hundred(_ => """{"class":"Dog"}""")}}]}"""
        ),
        ("BatchDelete of 100", "POST", "/animals:batchDelete", $$"""{"ids":[{{Hundred(index => $"#{index:000}")}}]}"""),
        ("Create a shelter", "POST", "/shelters", """{"name":"New #"}"""),
        ("Update a shelter", "PATCH", "/shelters/#", """{"name":"Renamed #"}"""),
        ("Delete a shelter with a hundredth of all", "DELETE", "/shelters/#?force=true", null),
    ];

    public async Task RunAsync()
    {
        var columns = new List<(string Name, double[] Times)>();
        foreach (var store in new[] { "memory", "SQLite", "PostgreSQL" })
        {
            foreach (var size in s_sizes)
            {
                var database = store switch
                {
                    "SQLite" => $"{bench.Folder}/{size}.db",
                    "PostgreSQL" => await Postgres.CreateAsync($"sweep{size}"),
                    _ => store,
                };
                using var server = await bench.StartAsync("ours", database, "/healthz");
                await SeedAsync(server, size);
                columns.Add(($"{store}, {size:N0}", await MeasureAsync(server)));
            }
        }

        Table.PrintHead("", [.. columns.Select(column => column.Name)]);
        foreach (var (index, call) in s_calls.Index())
        {
            Table.PrintRow(call.Name, columns.Select(column => $"{column.Times[index]:N0}"));
        }
    }

    private static string Hundred(Func<int, string> item) => string.Join(',', Enumerable.Range(0, 100).Select(item));

    private static async Task SeedAsync(Contender server, int size)
    {
        for (var shelter = 0; shelter < Shelters; shelter++)
        {
            await SendAsync(server, "POST", "/shelters", $$"""{"name":"Shelter {{shelter}}"}""");
        }

        var random = new Random(1);
        var animals = Enumerable
            .Range(0, size)
            .Select(index =>
                $$"""{"class":"{{(index < Calls || random.Next(2) == 0 ? "Dog" : "Bird")}}","name":"Name {{random.Next(size)}}","age":{{random.Next(20)}},"shelterId":{{1 + (index % Shelters)}}}"""
            );
        foreach (var batch in animals.Chunk(1000))
        {
            await SendAsync(server, "POST", "/animals:batchCreate", $$"""{"animals":[{{string.Join(',', batch)}}]}""");
        }
    }

    private static async Task<double[]> MeasureAsync(Contender server)
    {
        var medians = new List<double>();
        foreach (var (name, verb, path, body) in s_calls)
        {
            var times = new List<double>();
            for (var call = 1; call <= Calls; call++)
            {
                string? Numbered(string? text) => text?.Replace("#", $"{call}", StringComparison.Ordinal);
                var start = Stopwatch.GetTimestamp();
                await SendAsync(server, verb, Numbered(path)!, Numbered(body));
                times.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
            }

            medians.Add(Math.Ceiling(Bench.Median(times)));
            await Console.Error.WriteLineAsync($"{name}: {medians[^1]:N0} ms");
        }

        return [.. medians];
    }

    private static async Task SendAsync(Contender server, string verb, string path, string? body)
    {
        using var request = new HttpRequestMessage(new(verb), new Uri(server.Rest, path))
        {
            Content = body is null ? null : new StringContent(body, Encoding.UTF8, "application/json"),
        };
        using var answer = await Contender.Http.SendAsync(request);
        if (!answer.IsSuccessStatusCode)
        {
            throw new InvalidOperationException($"{verb} {path}: {await answer.Content.ReadAsStringAsync()}");
        }
    }
}
