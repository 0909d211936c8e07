namespace GrpcAnimals.Tests;

/// <summary>What the server wrote in each format of stored data, read by this one.</summary>
public class ReleasedDataTests
{
    private static readonly string[] s_orders = ["id", "name", "age desc", "class, createTime desc", "listStartTime"];

    [SkippableTheory]
    [InlineData(1, Store.Sqlite)]
    [InlineData(1, Store.Postgres)]
    [InlineData(2, Store.Sqlite)]
    [InlineData(2, Store.Postgres)]
    public async Task Rows_request_ids_and_page_tokens_open_whole(int format, Store store)
    {
        var program = Released.OfFormat(format).Server;
        var scratch = new Scratch(store);
        var source = new RandomAnimals(seed: 11);
        string Animals(int count) => string.Join(',', source.Next(count).Select(Cli.Shapes.Animals.Format));
        (string Path, string Body)[] creates =
        [
            ("/shelters?requestId=a", $$"""{"name":"North","animals":[{{Animals(60)}}]}"""),
            ("/animals:batchCreate", $$"""{"requestId":"b","animals":[{{Animals(100)}}]}"""),
            ("/animals?requestId=purged", Animals(1)),
        ];
        List<string> reads = ["/animals:stream?showDeleted=true", "/shelters/1", "/animals?query=reserved"];
        List<string> firstAnswers;
        List<string> readAnswers;
        using (var released = await new ServerProcess(scratch) { Program = program }.StartAsync())
        {
            firstAnswers = await AnswersAsync(creates, create => released.PostAsync(create.Path, create.Body));
            await released.PatchAsync("/animals/3", """{"status":"ADOPTED"}""").ExpectAsync(200);
            await released.PostAsync("/animals:batchDelete", """{"ids":[2,70]}""").ExpectAsync(204);
            await released.DeleteAsync("/animals/161?purge=true").ExpectAsync(204);
            reads.Add($"/shelters/1/animals?pageToken={(await released.GetAsync(reads[1]))["animalsNextPageToken"]}");
            foreach (var list in s_orders.Select(order => $"/animals?filter=NOT age = 1&pageSize=30&orderBy={order}"))
            {
                reads.Add($"{list}&pageToken={(await released.GetAsync(list))["nextPageToken"]}");
            }

            readAnswers = await AnswersAsync(reads, path => released.GetAsync(path));
        }

        await using var host = await TestHost.StartAsync(scratch);

        Assert.Equal(160, readAnswers[0].Count(unit => unit == '\n'));
        var replays = await AnswersAsync(creates, create => host.PostAsync(create.Path, create.Body));
        Assert.Equal((await host.GetAsync("/shelters/1")).Text, replays[0]);
        Assert.Equal(IdsIn(firstAnswers[1]), IdsIn(replays[1]));
        Assert.EndsWith("""id":161,"etag":".part"}""", replays[2]);

        // The etag of a row that lacks fields has gained an ending.
        var reread = await AnswersAsync(reads, path => host.GetAsync(path));
        Assert.Equal(readAnswers, reread.Select(text => text.Replace(".part\"", "\"")));
        await host.PostAsync("/animals/70:undelete").ExpectAsync(200);
        Assert.Equal("162", (await host.CreateAsync("""{"class":"Dog"}"""))["id"]);
        await host.PatchAsync("/animals/1", """{"externalId":"a"}""").ExpectAsync(200);
        await host.PatchAsync("/animals/3", """{"externalId":"a"}""").ExpectAsync(409, "ALREADY_EXISTS");
        await host.PatchAsync("/animals/3", """{"externalId":"a","externalSource":"south"}""").ExpectAsync(200);
    }

    private static IEnumerable<int> IdsIn(string batch) =>
        JsonNode.Parse(batch)!["animals"]!.AsArray().Select(animal => (int)animal!["id"]!);

    private static async Task<List<string>> AnswersAsync<T>(IEnumerable<T> calls, Func<T, Task<Answer>> send)
    {
        var texts = new List<string>();
        foreach (var call in calls)
        {
            var answer = await send(call);
            Assert.True(answer.Status is 200 or 201, answer.Text);
            texts.Add(answer.Text);
        }

        return texts;
    }
}
