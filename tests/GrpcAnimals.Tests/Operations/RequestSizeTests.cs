using System.Buffers.Binary;
using System.IO.Compression;
using System.Net.Http.Json;
using Google.Protobuf;
using Grpc.Net.Client;

namespace GrpcAnimals.Tests;

/// <summary>What counts is the bytes that arrive and what they decode to, whatever a request says of itself.</summary>
public class RequestSizeTests
{
    [Fact]
    public async Task Small_requests_of_unknown_length_or_compressed_are_not_taken_for_large()
    {
        await using var host = await TestHost.StartAsync();
        using var http = new HttpClient { BaseAddress = host.Rest };
        var gzip = new Metadata { { "grpc-internal-encoding-request", "gzip" } };

        // Every write waits for this lock, so all 200 are under way at once.
        await using var database = host.Scratch.Open();
        await using var holdUp = await database.Database.BeginTransactionAsync();
        var overRest = Task.WhenAll(
            Enumerable.Range(0, 100).Select(_ => http.PostAsJsonAsync("/animals", new { @class = "Dog" }))
        );
        var overGrpc = Task.WhenAll(
            Enumerable
                .Range(0, 99)
                .Select(_ =>
                    host.Animals.CreateAnimalAsync(new() { Animal = new() { Dog = new() } }, gzip).ResponseAsync
                )
        );
        await host.GetAsync("/animals").ExpectAsync(200);
        await holdUp.RollbackAsync();

        Assert.All(await overRest, answer => Assert.Equal(HttpStatusCode.Created, answer.StatusCode));
        Assert.Equal(99, (await overGrpc).DistinctBy(animal => animal.Id).Count());
    }

    [Theory]
    [InlineData("gzip")]
    [InlineData("deflate")]
    public async Task What_a_request_decodes_to_is_checked_in_every_encoding_within_a_small_heap(string encoding)
    {
        using var scratch = new Scratch(Store.Memory);
        using var server = await new ServerProcess(scratch, ("DOTNET_GCHeapHardLimit", "0x10000000")).StartAsync();
        using var http = new HttpClient();
        var tiny = new BatchCreateAnimalsRequest
        {
            Animals = { Enumerable.Repeat(new Animal(), 2_000_000) },
        }.ToByteArray();
        var (many, huge) = (Frame(encoding, tiny, times: 1), Frame(encoding, new byte[1 << 20], times: 400));
        var fine = Frame(
            encoding,
            new BatchCreateAnimalsRequest { Animals = { new Animal { Dog = new() } } }.ToByteArray(),
            times: 1
        );
        async Task<string> SendAsync(byte[] frame, string method = "animals.v1.AnimalService/BatchCreateAnimals")
        {
            using var request = new HttpRequestMessage(HttpMethod.Post, new Uri(server.Grpc, method))
            {
                Version = HttpVersion.Version20,
                VersionPolicy = HttpVersionPolicy.RequestVersionExact,
                Headers = { { "grpc-encoding", encoding } },
                Content = new ByteArrayContent(frame) { Headers = { ContentType = new("application/grpc") } },
            };
            using var answer = await http.SendAsync(request);
            return answer
                .Headers.Concat(answer.TrailingHeaders)
                .Single(header => header.Key == "grpc-status")
                .Value.Single();
        }

        Assert.All(await Task.WhenAll(Enumerable.Range(0, 16).Select(_ => SendAsync(many))), status =>
            Assert.Equal("3", status)
        );
        Assert.All(await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => SendAsync(huge))), status =>
            Assert.Equal("8", status)
        );
        Assert.Equal("3", await SendAsync([.. many, .. fine]));
        Assert.Equal("3", await SendAsync([1, 0, 0, 0, 3, 9, 9, 9]));
        Assert.Equal("8", await SendAsync(huge, "grpc.health.v1.Health/Check"));
        Assert.Equal("0", await SendAsync(fine));
    }

    [Fact]
    public async Task A_stock_client_can_ask_for_a_short_answer_to_a_long_batch_and_is_told_so()
    {
        await using var host = await TestHost.StartAsync();
        using var channel = GrpcChannel.ForAddress(host.Grpc);
        var stock = new AnimalService.AnimalServiceClient(channel);
        var request = new BatchCreateAnimalsRequest
        {
            RequestId = "r",
            Animals =
            {
                Enumerable.Repeat(
                    new Animal
                    {
                        Bird = new() { Wing = "big" },
                        Description = new('x', 10_000),
                    },
                    250
                ),
            },
        };

        using var inFull = stock.BatchCreateAnimalsAsync(request);
        await inFull.RefusedAsync(StatusCode.ResourceExhausted);
        var brief = await stock.BatchCreateAnimalsAsync(new(request) { IdsOnly = true });

        Assert.Contains("set ids_only", (await inFull.ResponseHeadersAsync).GetValue("large-answer"));
        var stored = (await host.Animals.BatchCreateAnimalsAsync(request)).Animals;
        Assert.Equal(
            stored.Select(animal => new Animal
            {
                Id = animal.Id,
                Etag = $"{animal.Etag}.part",
                Bird = new(),
            }),
            brief.Animals
        );
        Assert.Equal(Enumerable.Range(1, 250), stored.Select(animal => (int)animal.Id));
        Assert.Equal(
            """{"animals":[{"class":"Dog","id":251}]}""",
            (
                await host.PostAsync("/animals:batchCreate", """{"idsOnly":true,"animals":[{"class":"Dog","age":1}]}""")
            ).Stable()
        );
    }

    private static byte[] Frame(string encoding, byte[] message, int times)
    {
        var frame = new MemoryStream();
        frame.Write([1, 0, 0, 0, 0]);
        using (
            Stream encoder =
                encoding == "gzip"
                    ? new GZipStream(frame, CompressionLevel.Optimal, leaveOpen: true)
                    : new ZLibStream(frame, CompressionLevel.Optimal, leaveOpen: true)
        )
        {
            Enumerable.Range(0, times).ToList().ForEach(_ => encoder.Write(message));
        }

        var bytes = frame.ToArray();
        BinaryPrimitives.WriteInt32BigEndian(bytes.AsSpan(1), bytes.Length - 5);
        return bytes;
    }
}
