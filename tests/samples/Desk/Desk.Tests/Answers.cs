using System.Text;
using System.Text.Json.Nodes;

namespace Desk.Tests;

internal static class Answers
{
    public static Task<HttpResponseMessage> CallAsync(
        this HttpClient client,
        string call,
        string? json = null,
        params (string Name, string Value)[] headers
    )
    {
        var request = new HttpRequestMessage(new(call.Split(' ')[0]), call.Split(' ')[1])
        {
            Content = json is null ? null : new StringContent(json, Encoding.UTF8, "application/json"),
        };
        Array.ForEach(headers, header => request.Headers.Add(header.Name, header.Value));
        return client.SendAsync(request);
    }

    public static async Task<JsonNode> ExpectAsync(this Task<HttpResponseMessage> call, int status)
    {
        using var response = await call;
        var text = await response.Content.ReadAsStringAsync();
        Assert.True((int)response.StatusCode == status, $"{(int)response.StatusCode} {text}");
        return JsonNode.Parse(text.Length == 0 ? "{}" : text)!;
    }

    /// <summary>Each bad field of a 400, with what is said of it.</summary>
    public static async Task<string[]> ViolationsAsync(this Task<HttpResponseMessage> call) =>
        [
            .. (await call.ExpectAsync(400))["details"]![1]!["fieldViolations"]!
                .AsArray()
                .Select(found => $"{found!["field"]}: {found["description"]}"),
        ];

    /// <summary>Gives the new ticket's path.</summary>
    public static async Task<string> OpenAsync(this HttpClient client, string json = """{"title":"No sound"}""") =>
        $"/tickets/{(await client.CallAsync("POST /tickets", json).ExpectAsync(201))["id"]}";
}
