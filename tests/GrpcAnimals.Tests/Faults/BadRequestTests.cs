using Google.Protobuf;
using Grpc.Net.Client;
using Xunit.Abstractions;

namespace GrpcAnimals.Tests;

public class BadRequestTests(ITestOutputHelper output)
{
    private static readonly (string, string) s_heapOf256Megabytes = ("DOTNET_GCHeapHardLimit", "0x10000000");

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task Bad_requests_made_from_the_document_are_refused_and_change_nothing(Store store)
    {
        using var scratch = new Scratch(store);
        using var server = await new ServerProcess(scratch, s_heapOf256Megabytes).StartAsync();
        await server.CreateAsync("""{"animals":[{"class":"Bird","wing":"big"}]}""", "/shelters");
        async Task<string> EverythingAsync() =>
            (await server.GetAsync("/animals:stream?showDeleted=true")).Text
            + (await server.GetAsync("/shelters")).Text;
        var before = await EverythingAsync();
        var requests = new BadRequests(await OpenApiDocument.ReadAsync(server), seed: 1);
        var statuses = new List<int>();

        while (statuses.Count < Effort.Of(1500, 10_000))
        {
            var (verb, path, body) = requests.Next();
            var answer = await server.SendAsync(verb, path, body is null ? null : RestHost.Json(body));
            Assert.True(
                answer.Status is >= 400 and < 500 && answer.Text.Contains("ErrorInfo"),
                $"{verb} {path} {body}: {answer.Status} {answer.Text}"
            );
            statuses.Add(answer.Status);
        }

        Assert.Equal(before, await EverythingAsync());
        output.WriteLine($"{statuses.Count} requests: {string.Join(", ", statuses.CountBy(status => status))}");
    }

    [Fact]
    public async Task Oversized_and_over_deep_requests_at_once_fit_in_a_small_heap()
    {
        using var scratch = new Scratch();
        using var server = await new ServerProcess(scratch, s_heapOf256Megabytes).StartAsync();
        using var channel = GrpcChannel.ForAddress(server.Grpc);
        string[] bodies =
        [
            new string(' ', 5 << 20),
            new string('[', 4 << 20),
            $$"""{"animals":[{{string.Join(',', Enumerable.Repeat("{}", 1_300_000))}}]}""",
            $$"""{"animals":[{"class":"Dog","name":"{{new string('x', 4_000_000)}}"}]}""",
        ];
        var gzip = new Metadata { { "grpc-internal-encoding-request", "gzip" } };

        // Made once. Each call would take so long over it, after its headers, that Kestrel might drop a busy client as too slow.
        var tiny = new BatchCreateAnimalsRequest
        {
            RequestId = "r",
            Animals = { Enumerable.Repeat(new Animal(), 2_000_000) },
        }.ToByteArray();

        var answers = await Task.WhenAll(
            Enumerable.Range(0, 32).Select(index => server.PostAsync("/animals:batchCreate", bodies[index % 4]))
        );
        var errors = await Task.WhenAll(
            Enumerable
                .Range(0, 32)
                .Select(index =>
                    Assert.ThrowsAsync<RpcException>(() =>
                        channel
                            .CallRaw(
                                "BatchCreateAnimals",
                                tiny,
                                new(index % 2 == 0 ? [] : gzip, DateTime.UtcNow.AddMinutes(2))
                            )
                            .ResponseAsync
                    )
                )
        );

        Assert.Equal(
            Enumerable.Range(0, 32).Select(index => index % 4 == 0 ? 413 : 400),
            answers.Select(answer => answer.Status)
        );
        Assert.All(errors, error => Assert.Contains("too many", error.Status.Detail));
        await server.CreateAsync("""{"class":"Dog"}""");
    }
}
