using System.Data.Common;
using System.Diagnostics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace GrpcAnimals.Benchmarks;

/// <summary>What a screen reads, on 1,000,000 animals: totals beside SQL that is sent by hand, and pages of a few fields.</summary>
internal sealed partial class Screens(Bench bench, bool onPostgres)
{
    private const int Animals = 1_000_000;
    private const int Calls = 7;
    private const string Live = """FROM "Animals" WHERE "DeleteTime" IS NULL""";

    private static readonly Work s_whole = Page("Whole", "view=FULL", "");
    private static readonly Work s_three = Page("Three fields", "readMask=name,age,status", "&$select=Name,Age,Status");

    private readonly Copies _copies = new(bench, onPostgres);

    private (string Query, string Sql)[] Totals =>
        [
            ("groupBy=class&measures=count,sum(age)", $"""SELECT "Class", count(*), sum("Age") {Live} GROUP BY 1"""),
            (
                "groupBy=class,status&measures=count,avg(age)&filter=age>1",
                $"""SELECT "Class", "Status", count(*), avg("Age") {Live} AND "Age" > 1 GROUP BY 1, 2"""
            ),
            ("groupBy=tail&measures=max(name)", $"""SELECT "Tail", max("Name") {Live} GROUP BY 1"""),
            (
                "groupBy=month(createTime)",
                onPostgres
                    ? $"""SELECT date_trunc('month', "CreateTime", 'UTC'), count(*) {Live} GROUP BY 1"""
                    : $"""SELECT strftime('%Y-%m', "CreateTime" / 1000000, 'unixepoch'), count(*) {Live} GROUP BY 1"""
            ),
            (
                "groupBy=month(createTime)&timeZone=America/Chicago",
                onPostgres
                    ? $"""SELECT date_trunc('month', "CreateTime", 'America/Chicago'), count(*) {Live} GROUP BY 1"""
                    // SQLite knows no zones, so this one ignores daylight time.
                    : $"""SELECT strftime('%Y-%m', "CreateTime" / 1000000, 'unixepoch', '-6 hours'), count(*) {Live} GROUP BY 1"""
            ),
        ];

    public async Task RunAsync()
    {
        await _copies.SeedAsync(Animals / 100, times: 100);
        await _copies.RenewAsync(["ours"]);
        var (ours, odata) = (
            await bench.StartAsync("ours", _copies.Of("ours")),
            await bench.StartAsync("OData", _copies.Of("ours"))
        );

        await using var database = await _copies.OpenAsync("ours");
        var logging = await bench.StartAsync("ours", _copies.Of("ours"), logsSql: true);
        Table.PrintHead("Total", "ours, ms", "its SQL, ms", "ratio", "the simplest SQL, ms", "ratio");
        foreach (var (query, simplest) in Totals)
        {
            await GroupsAsync(logging, query);
            var same = Statement().Match(await logging.ReadLogAsync()).Value;
            List<double>[] times =
            [
                [],
                [],
                [],
            ];
            for (var call = 0; call < Calls; call++)
            {
                var groups = await TimeAsync(times[0], () => GroupsAsync(ours, query));
                await TimeAsync(times[1], () => RowsAsync(database, same));
                if (await TimeAsync(times[2], () => RowsAsync(database, simplest)) != groups)
                {
                    throw new InvalidOperationException($"{query} gave {groups} groups, and its simplest SQL did not.");
                }
            }

            var own = Bench.Median(times[0]);
            Table.PrintRow(
                $"`{query}`",
                times[1..]
                    .Select(Bench.Median)
                    .SelectMany(other => new[] { $"{other:N0}", $"{own / other:N2}" })
                    .Prepend($"{own:N0}")
            );
        }

        logging.Dispose();
        Console.WriteLine();
        Table.PrintHead("Pages of 100, a second", "ours", "OData");
        foreach (var work in new[] { s_whole, s_three })
        {
            var results = await bench.MeasureAsync(work, [(ours, Animals), (odata, Animals)], onPostgres);
            Table.PrintRow(work.Name, results.Select(result => $"{result.Rate:N0}"));
        }
    }

    /// <summary>In a log, from the start of the last total's query to the end of its line of keys.</summary>
    [GeneratedRegex(
        @"SELECT count\(\*\).*?GROUP BY[^\n]*",
        RegexOptions.IgnoreCase | RegexOptions.Singleline | RegexOptions.RightToLeft
    )]
    private static partial Regex Statement();

    private static Work Page(string name, string ours, string odata) =>
        new(name, new Request("GET", $"/animals?{ours}&pageSize=100&filter=id%3EID"))
        {
            Rivals = [new("GET", $"/Animals?$top=100&$filter=Id%20gt%20ID{odata}")],
        };

    private static async Task<int> TimeAsync(List<double> milliseconds, Func<Task<int>> call)
    {
        var start = Stopwatch.GetTimestamp();
        var count = await call();
        milliseconds.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
        return count;
    }

    private static async Task<int> GroupsAsync(Contender server, string query) =>
        JsonNode.Parse(await Contender.Http.GetByteArrayAsync(new Uri(server.Rest, $"/animals:aggregate?{query}")))![
            "groups"
        ]!
            .AsArray()
            .Count;

    private static async Task<int> RowsAsync(DbConnection database, string sql)
    {
        await using var command = database.CreateCommand();
        command.CommandText = sql.Replace("@p0", "1");
        await using var reader = await command.ExecuteReaderAsync();
        return reader.Cast<object>().Count();
    }
}
