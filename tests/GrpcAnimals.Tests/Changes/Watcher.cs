namespace GrpcAnimals.Tests;

/// <summary>A watch over REST, and the copy that its events give.</summary>
internal sealed class Watcher(string path, params string[] headers) : IDisposable
{
    private static readonly HttpClient s_http = new(
        new SocketsHttpHandler { UseProxy = false, MaxResponseDrainSize = 0 }
    );

    private HttpResponseMessage? _response;
    private StreamReader? _lines;

    /// <summary>The rows' JSON, by their ids.</summary>
    public SortedDictionary<long, string> Copy { get; } = [];

    /// <summary>Every id that an event has named.</summary>
    public HashSet<long> Named { get; } = [];

    public string? Token { get; private set; }

    public static async Task<Watcher> StartAsync(RestHost host, string path, params string[] headers)
    {
        var watcher = new Watcher(path, headers);
        Assert.Equal(200, await watcher.ConnectAsync(host.Rest));
        return watcher;
    }

    /// <summary>Goes on from the last token, if there is one. It gives the status.</summary>
    public async Task<int> ConnectAsync(Uri server, CancellationToken cancellationToken = default)
    {
        Dispose();
        using var request = new HttpRequestMessage(
            HttpMethod.Get,
            new Uri(server, Token is null ? path : $"{path}{(path.Contains('?') ? '&' : '?')}resumeToken={Token}")
        );
        Array.ForEach(headers, header => request.Headers.Add(header.Split(": ")[0], header.Split(": ")[1]));
        _response = await s_http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellationToken);
        _lines = new(await _response.Content.ReadAsStreamAsync(cancellationToken));
        return (int)_response.StatusCode;
    }

    /// <summary>Applies the next event, and gives its type and id, or the reason of the error that ends the watch.</summary>
    public async Task<string> NextAsync(CancellationToken cancellationToken = default)
    {
        var line = await _lines!
            .ReadLineAsync(cancellationToken)
            .AsTask()
            .WaitAsync(TimeSpan.FromMinutes(1), CancellationToken.None);
        var received = JsonNode.Parse(line ?? throw new IOException("The watch ended with no error."))!.AsObject();
        if (received["details"] is { } details)
        {
            return $"{details[0]!["reason"]}";
        }

        var row = received.Select(pair => pair.Value).OfType<JsonObject>().FirstOrDefault();
        var (type, id) = ($"{received["type"]}", (long?)(row ?? received)["id"]);
        Token = (string)received["resumeToken"]!;
        Named.UnionWith(id is null ? [] : [id.Value]);
        lock (Copy)
        {
            if (type == "RESET")
            {
                Copy.Clear();
            }
            else if (type == "REMOVED")
            {
                Copy.Remove(id!.Value);
            }
            else if (type == "CHANGED")
            {
                Copy[id!.Value] = row!.ToJsonString();
            }
        }

        return $"{type} {id}".TrimEnd();
    }

    /// <summary>Asserts that these come next.</summary>
    public async Task ExpectAsync(params string[] events)
    {
        var received = new List<string>();
        while (received.Count < events.Length && received.SequenceEqual(events.Take(received.Count)))
        {
            received.Add(await NextAsync());
        }

        Assert.Equal(events, received);
    }

    /// <summary>What a list with the same query gives, as <see cref="Copy"/> has it.</summary>
    public async Task<SortedDictionary<long, string>> ListAsync(RestHost host) =>
        await TryListAsync(host) ?? throw new IOException("The database is unavailable.");

    /// <summary>The same, or null for a 503.</summary>
    public async Task<SortedDictionary<long, string>?> TryListAsync(RestHost host)
    {
        var page = await host.GetAsync(
            $"{path.Replace(":watch", "")}{(path.Contains('?') ? '&' : '?')}pageSize=1000{(path.Contains("readMask") ? "" : "&readMask=*")}",
            headers
        );
        if (page.Status == 503)
        {
            return null;
        }

        Assert.Null(page.Expect(200)["nextPageToken"]);
        return new(
            page.Json.AsObject()
                .First()
                .Value!.AsArray()
                .ToDictionary(row => (long)row!["id"]!, row => row!.ToJsonString())
        );
    }

    public void Dispose()
    {
        _lines?.Dispose();
        _response?.Dispose();
    }
}
