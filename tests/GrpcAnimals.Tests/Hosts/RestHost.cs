using System.Text;

namespace GrpcAnimals.Tests;

/// <summary>A running server, as a plain HTTP caller sees it.</summary>
internal abstract class RestHost
{
    private static readonly HttpClient s_http = new(
        new SocketsHttpHandler { AllowAutoRedirect = false, UseProxy = false }
    );

    public abstract Uri Rest { get; }

    public abstract Uri Grpc { get; }

    public Task<Answer> GetAsync(string path, params string[] headers) =>
        SendAsync("GET", path, content: null, headers);

    public Task<Answer> DeleteAsync(string path, params string[] headers) =>
        SendAsync("DELETE", path, content: null, headers);

    public Task<Answer> PostAsync(string path, string body = "{}", params string[] headers) =>
        SendAsync("POST", path, Json(body), headers);

    public Task<Answer> PatchAsync(string path, string body, params string[] headers) =>
        SendAsync("PATCH", path, Json(body), headers);

    public Task<Answer> PutAsync(string path, string body, params string[] headers) =>
        SendAsync("PUT", path, Json(body), headers);

    public async Task<Answer> CreateAsync(string body, string path = "/animals") =>
        (await PostAsync(path, body)).Expect(201);

    /// <summary>Creates animals, whose ids then count from 1.</summary>
    public async Task SeedAsync(params IEnumerable<string> animals)
    {
        foreach (var batch in animals.Chunk(1000))
        {
            (await PostAsync("/animals:batchCreate", $$"""{"animals":[{{string.Join(',', batch)}}]}""")).Expect(200);
        }
    }

    /// <summary>One key of every item on every page. The path must already have a query.</summary>
    public async Task<List<string?>> PageThroughAsync(string path, string key = "id", params string[] headers)
    {
        var (values, token) = (new List<string?>(), "");
        while (token is not null)
        {
            var page = await GetAsync($"{path}&pageToken={token}", headers);
            Assert.True(page["nextPageToken"] != token, "The page did not move on.");
            values.AddRange(page.Each(key));
            token = page["nextPageToken"];
        }

        return values;
    }

    public Task<List<string?>> FilterAsync(string filter, string key = "id", string path = "/animals") =>
        PageThroughAsync($"{path}?filter={Uri.EscapeDataString(filter)}", key);

    /// <summary>Sends a request. Each header is written as <c>Name: value</c>.</summary>
    public async Task<Answer> SendAsync(string method, string path, HttpContent? content, params string[] headers)
    {
        using var request = new HttpRequestMessage(new HttpMethod(method), new Uri(Rest, path)) { Content = content };
        foreach (var header in headers.Select(header => header.Split(": ", 2)))
        {
            request.Headers.TryAddWithoutValidation(header[0], header[1]);
        }

        using var response = await s_http.SendAsync(request);
        var received = response
            .Headers.NonValidated.Concat(response.Content.Headers.NonValidated)
            .ToDictionary(header => header.Key, header => header.Value.ToString(), StringComparer.OrdinalIgnoreCase);
        return new((int)response.StatusCode, await response.Content.ReadAsStringAsync(), received);
    }

    public static StringContent Json(string body) => new(body, Encoding.UTF8, "application/json");
}
