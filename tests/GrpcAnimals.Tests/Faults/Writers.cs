using System.Collections.Concurrent;

namespace GrpcAnimals.Tests;

/// <summary>Callers that create and update without pause, retry until they are answered, and remember what was acknowledged.</summary>
internal sealed class Writers
{
    private const int BatchSize = 5;

    private readonly RestHost _host;
    private readonly Task[] _loops;
    private readonly ConcurrentDictionary<string, string> _acknowledged = new();
    private readonly ConcurrentDictionary<string, int> _failures = new();
    private readonly ConcurrentBag<string> _unanswered = [];
    private volatile bool _stopping;
    private int _calls;

    public Writers(RestHost host)
    {
        _host = host;
        _loops = [.. Enumerable.Range(0, 8).Select(writer => Task.Run(() => WriteAsync(writer)))];
    }

    /// <summary>How often each kind of failure was met.</summary>
    public IReadOnlyDictionary<string, int> Failures => _failures;

    /// <summary>Waits until this many more calls have succeeded.</summary>
    public Task ProgressAsync(int calls)
    {
        var goal = _calls + calls;
        return Eventually.TrueAsync(async () =>
        {
            await Task.WhenAll(_loops.Where(loop => loop.IsFaulted));
            return _calls >= goal;
        });
    }

    /// <summary>Stops, and asserts that the stored animals are the acknowledged ones, each as last answered.</summary>
    public async Task<string> VerifyAsync()
    {
        _stopping = true;
        await Task.WhenAll(_loops);
        var all = (await _host.GetAsync("/animals:stream").ExpectAsync(200))
            .Text.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => JsonNode.Parse(line)!)
            .ToList();

        // A pair that was sent with no request id, and got no answer, is there whole or not at all.
        var inDoubt = all.FindAll(animal =>
            (string?)animal["class"] == "Bird" && !_acknowledged.ContainsKey($"{animal["id"]}")
        );
        Assert.All(inDoubt.CountBy(bird => $"{bird["name"]}"), pair =>
            Assert.Equal((2, true), (pair.Value, _unanswered.Contains(pair.Key)))
        );
        var stored = all.Except(inDoubt).ToArray();
        Assert.Equal(
            _acknowledged.Values.Order(StringComparer.Ordinal),
            stored.Select(animal => animal.ToJsonString()).Order(StringComparer.Ordinal)
        );
        return $"{_calls} acknowledged calls, {stored.Length} animals, failures retried: {string.Join(", ", _failures)}";
    }

    private async Task WriteAsync(int writer)
    {
        for (var round = 0; !_stopping; round++)
        {
            var name = $"{writer}-{round}";
            var dog = $$"""{"class":"Dog","name":"{{name}}"}""";
            var created = await SendAsync(() => _host.PostAsync($"/animals?requestId={name}", dog));
            await SendAsync(() =>
                _host.PostAsync(
                    "/animals:batchCreate",
                    $$"""{"requestId":"batch-{{name}}","animals":[{{string.Join(',', Enumerable.Repeat(dog, BatchSize))}}]}"""
                )
            );
            await SendAsync(() => _host.PatchAsync($"/animals/{created["id"]}", """{"tail":"changed"}"""));

            string? sent = null;
            await SendAsync(() =>
            {
                if (sent is not null)
                {
                    _unanswered.Add(sent);
                }

                var bird = $$"""{"class":"Bird","name":"{{sent = $"{Guid.NewGuid()}"}}"}""";
                return _host.PostAsync("/animals:batchCreate", $$"""{"animals":[{{bird}},{{bird}}]}""");
            });
        }
    }

    private async Task<Answer> SendAsync(Func<Task<Answer>> send)
    {
        while (true)
        {
            var failure = "no answer";
            try
            {
                var answer = await send();
                if (answer.Status != 503)
                {
                    Assert.True(answer.Status < 300, answer.Text);
                    foreach (var animal in answer.Json["animals"]?.AsArray().ToArray() ?? [answer.Json])
                    {
                        _acknowledged[animal!["id"]!.ToString()] = animal.ToJsonString();
                    }

                    Interlocked.Increment(ref _calls);
                    return answer;
                }

                failure = answer.Reason;
            }
            catch (Exception error) when (error is HttpRequestException or System.Net.Sockets.SocketException)
            {
                // The server is down, and may or may not have stored it.
            }

            _failures.AddOrUpdate(failure, 1, (_, count) => count + 1);
            await Task.Delay(50);
        }
    }
}
