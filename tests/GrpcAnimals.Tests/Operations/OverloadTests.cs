using System.Net.Sockets;
using System.Text;
using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Tests;

public class OverloadTests
{
    [Fact]
    public async Task A_caller_over_its_rate_is_told_to_wait_and_others_are_not()
    {
        await using var host = await TestHost.StartAsync(Store.Memory, options =>
            options with
            {
                RateLimit = 2,
                ReadKeys = ["a", "b"],
            }
        );

        var answers = await Task.WhenAll(
            Enumerable.Range(0, 200).Select(_ => host.GetAsync("/animals", "Authorization: Bearer a"))
        );

        var limited = answers.First(answer => answer.Status != 200).Expect(429);
        Assert.Equal(("RATE_LIMITED", "8", "1"), (limited.Reason, limited["code"], limited.Headers["Retry-After"]));
        await host.GetAsync("/animals", "Authorization: Bearer b").ExpectAsync(200);
    }

    [Fact]
    public async Task Calls_beyond_the_queue_are_refused_and_health_still_answers()
    {
        await using var host = await TestHost.StartAsync(Store.Memory, options => options with { MaxCalls = 1 });
        using var slow = await HalfSentCall.StartAsync(host);

        Task<Answer>[] calls = [host.GetAsync("/animals"), host.GetAsync("/animals")];

        await (await Task.WhenAny(calls)).ExpectAsync(429, "OVERLOADED");
        await host.Animals.ListAnimalsAsync(new()).RefusedAsync(StatusCode.ResourceExhausted);
        await host.GetAsync("/healthz").ExpectAsync(200);
        Assert.Contains("201", await slow.FinishAsync());
        Assert.Contains(await Task.WhenAll(calls), answer => answer.Status == 200);
    }

    [Fact]
    public async Task A_stalled_stream_takes_no_place_from_other_calls_and_gives_its_own_up_when_it_is_needed()
    {
        await using var host = await TestHost.StartAsync(Store.Memory, options => options with { MaxCalls = 1 });
        var animal = new Animal { Dog = new(), Description = new string('x', 10_000) };
        for (var batch = 0; batch < 6; batch++)
        {
            await host.Animals.BatchCreateAnimalsAsync(
                new() { IdsOnly = true, Animals = { Enumerable.Repeat(animal, 300) } }
            );
        }

        using var stalled = host.Animals.StreamAnimals(new());
        Assert.True(await stalled.ResponseStream.MoveNext());

        await host.GetAsync("/animals/1").ExpectAsync(200);
        var next = host.GetAsync("/animals:stream?filter=id=1");
        await Eventually.TrueAsync(() =>
        {
            host.Clock.Advance(TimeSpan.FromSeconds(5));
            return Task.FromResult(next.IsCompleted);
        });

        Assert.Equal("1", (await next)["id"]);
        await Assert.ThrowsAsync<RpcException>(() => stalled.ResponseStream.ReadAllAsync().CountAsync().AsTask());
        Assert.Contains(host.Log.Warnings, line => line.Contains("was ended, to make room"));
    }

    [SkippableFact]
    public async Task Sigterm_lets_a_call_under_way_finish()
    {
        Skip.If(OperatingSystem.IsWindows(), "Windows has no SIGTERM.");
        using var scratch = new Scratch();
        using var server = await new ServerProcess(scratch).StartAsync();
        using var slow = await HalfSentCall.StartAsync(server);

        (await Shell.RunAsync(".", ["sh", "-c", $"kill -TERM {server.Id}"])).Succeeded();
        await Eventually.TrueAsync(async () =>
            await Record.ExceptionAsync(() => server.GetAsync("/healthz")) is HttpRequestException
        );

        Assert.Contains("201", await slow.FinishAsync());
        Assert.Equal(0, await server.ExitCodeAsync());
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Postgres)]
    public async Task A_locked_database_is_unavailable_until_it_is_free(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);
        await using (var database = host.Scratch.Open())
        {
            await database.Database.OpenConnectionAsync();
            await database.Database.ExecuteSqlRawAsync(
                store.IsSqlite()
                    ? "BEGIN IMMEDIATE"
                    : """BEGIN; LOCK TABLE "Animals", "RecordedRequests" IN EXCLUSIVE MODE"""
            );

            await Task.WhenAll(
                host.PatchAsync("/animals/1", """{"age":4}""").ExpectAsync(503, "DATABASE_UNAVAILABLE"),
                host.GetAsync("/readyz").ExpectAsync(503)
            );
            await host.GetAsync("/healthz").ExpectAsync(200);
            Assert.Equal("3", (await host.GetAsync("/animals/1"))["age"]);
        }

        await host.PatchAsync("/animals/1", """{"age":4}""").ExpectAsync(200);
        await Eventually.TrueAsync(async () => (await host.GetAsync("/readyz")).Status == 200);
    }

    /// <summary>A create that the server has begun to read, and whose body has yet to come.</summary>
    private sealed class HalfSentCall : IDisposable
    {
        private readonly TcpClient _socket = new();
        private StreamReader? _answer;

        public static async Task<HalfSentCall> StartAsync(RestHost host)
        {
            const string Head =
                "POST /shelters HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: 2\r\nExpect: 100-continue\r\n\r\n";
            var call = new HalfSentCall();
            await call._socket.ConnectAsync(IPAddress.Loopback, host.Rest.Port);
            await call._socket.GetStream().WriteAsync(Encoding.ASCII.GetBytes(Head));
            call._answer = new(call._socket.GetStream());
            Assert.Equal(
                "HTTP/1.1 100 Continue",
                await call._answer.ReadLineAsync() + await call._answer.ReadLineAsync()
            );
            return call;
        }

        public async Task<string?> FinishAsync()
        {
            await _socket.GetStream().WriteAsync("{}"u8.ToArray());
            return await _answer!.ReadLineAsync();
        }

        public void Dispose()
        {
            _answer?.Dispose();
            _socket.Dispose();
        }
    }
}
