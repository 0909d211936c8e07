using System.Text.RegularExpressions;

namespace GrpcAnimals.Tests;

/// <summary>Two calls at once must answer and store what they would have one after the other, in either order.</summary>
public partial class RaceTests
{
    /// <summary>In a path or a body, {S} and {T} are shelters, {A} lives in {S}, {D} was deleted from it, and {E} is {A}'s etag.</summary>
    private static readonly string[] s_animalCalls =
    [
        """POST /animals {"class":"Dog","shelterId":{T}}""",
        """POST /animals?requestId=r{S} {"class":"Dog","shelterId":{S}}""",
        """POST /animals:batchCreate {"animals":[{"class":"Dog","shelterId":{S}},{"class":"Dog","shelterId":{T}}]}""",
        """PATCH /animals/{A} {"shelterId":{T}}""",
        """PATCH /animals/{A} {"tail":"short"}""",
        """PATCH /animals/{A} {"age":5,"etag":"{E}"}""",
        """PATCH /animals/{A} {"listStartTime":"2031-01-01T00:00:00Z"}""",
        """PATCH /animals/{A} {"listEndTime":"2030-01-01T00:00:00Z"}""",
        """POST /animals/{A}:reclassify {"class":"Bird"}""",
        "DELETE /animals/{A}",
        "DELETE /animals/{A}?purge=true",
        "DELETE /animals/{D}?purge=true",
        """POST /animals:batchDelete {"ids":[{A}]}""",
        "POST /animals/{D}:undelete {}",
        """PATCH /shelters/{S} {"name":"n"}""",
        "PATCH /shelters/{S} {}",
        "DELETE /shelters/{S}",
        "DELETE /shelters/{S}?force=true",
        "DELETE /shelters/{T}",
        "DELETE /shelters/{T}?force=true",
        "GET /shelters/{S}",
        "GET /shelters/{T}/animals?showTotalSize=true",
    ];

    /// <summary>People have no etag. {A} is {D}'s superior, and both are in the family {S}.</summary>
    private static readonly string[] s_peopleCalls =
    [
        """POST /people {"class":"Religious","superiorId":{A},"familyId":{S}}""",
        """PATCH /people/{D} {"superiorId":{D}}""",
        """PATCH /people/{D} {"firstName":"a"}""",
        """PATCH /people/{D} {"lastName":"b"}""",
        """POST /people/{D}:reclassify {"class":"Clergy"}""",
        """POST /people/{D}:reclassify {"class":"Person"}""",
        "DELETE /people/{A}",
        "DELETE /people/{A}?force=true",
        "DELETE /people/{D}",
        "GET /families/{S}",
    ];

    private delegate Task<Dictionary<string, string>> Arrange(RestHost host);

    [SkippableTheory, Stores]
    public async Task Random_pairs_of_calls_on_animals_end_as_some_order_of_the_two_would(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        string[] state = ["GET /animals?view=FULL&showDeleted=true&filter=id >= {A}", "GET /shelters?filter=id >= {S}"];
        var random = new Random(14);

        // The pair that a shelter's delete once lost comes first.
        await RaceAsync(
            host,
            ArrangeAnimalsAsync,
            s_animalCalls[0],
            "DELETE /shelters/{T}",
            state,
            tries: Effort.Of(25, 400)
        );
        for (var round = 0; round < Effort.Of(24, 500); round++)
        {
            var pair = random.GetItems(s_animalCalls, 2);
            await RaceAsync(host, ArrangeAnimalsAsync, pair[0], pair[1], state, tries: 3);
        }
    }

    [SkippableTheory, Stores(Store.Postgres, Store.GuestMariaDb)]
    public async Task Random_pairs_of_calls_on_rows_without_an_etag_end_as_some_order_of_the_two_would(Store store)
    {
        await using var host = await SampleHost.PeopleAsync(store.IsPostgres() ? Store.GuestPostgres : store);
        var random = new Random(15);

        for (var round = 0; round < Effort.Of(30, 300); round++)
        {
            var pair = random.GetItems(s_peopleCalls, 2);
            await RaceAsync(host, ArrangePeopleAsync, pair[0], pair[1], ["GET /people?filter=id >= {A}"], tries: 3);
        }
    }

    [SkippableTheory, Stores(Store.Postgres, Store.GuestMariaDb)]
    public async Task A_forced_delete_succeeds_while_two_writers_keep_adding_to_the_shelter(Store store)
    {
        await using var host = await TestHost.StartAsync(store);

        for (var round = 0; round < Effort.Of(10, 100); round++)
        {
            var id = (await host.CreateAsync("{}", "/shelters"))["id"];
            async Task WriteAsync()
            {
                while ((await host.PostAsync("/animals", $$"""{"class":"Dog","shelterId":{{id}}}""")).Status == 201) { }
            }

            Task[] writers = [WriteAsync(), WriteAsync()];
            await host.GetAsync($"/shelters/{id}");
            await host.DeleteAsync($"/shelters/{id}?force=true").ExpectAsync(204);
            await Task.WhenAll(writers);
        }

        Assert.Empty((await host.GetAsync("/animals")).Each("id"));
    }

    private static async Task<Dictionary<string, string>> ArrangeAnimalsAsync(RestHost host)
    {
        var shelter = await host.CreateAsync(
            """{"animals":[{"class":"Dog","name":"A"},{"class":"Dog","name":"D"}]}""",
            "/shelters"
        );
        var animals = shelter.Json["animals"]!;
        await host.DeleteAsync($"/animals/{animals[1]!["id"]}").ExpectAsync(204);
        return new()
        {
            ["S"] = shelter["id"]!,
            ["T"] = (await host.CreateAsync("{}", "/shelters"))["id"]!,
            ["A"] = $"{animals[0]!["id"]}",
            ["D"] = $"{animals[1]!["id"]}",
            ["E"] = $"{animals[0]!["etag"]}",
        };
    }

    private static async Task<Dictionary<string, string>> ArrangePeopleAsync(RestHost host)
    {
        var family = await host.CreateAsync("""{"members":[{"class":"Person"}]}""", "/families");
        var superior = $"{family.Json["members"]![0]!["id"]}";
        var other = await host.CreateAsync(
            $$"""{"class":"Religious","superiorId":{{superior}},"familyId":{{family["id"]}}}""",
            "/people"
        );
        return new()
        {
            ["S"] = family["id"]!,
            ["A"] = superior,
            ["D"] = other["id"]!,
        };
    }

    private static async Task RaceAsync(
        RestHost host,
        Arrange arrange,
        string first,
        string second,
        string[] state,
        int tries
    )
    {
        async Task<string> OutcomeAsync(Func<Func<string, Task<string>>, Task<string[]>> run)
        {
            var names = await arrange(host);
            var answers = await run(call => SendAsync(host, call, names));
            return string.Join(
                '\n',
                [.. answers, .. await Task.WhenAll(state.Select(read => SendAsync(host, read, names)))]
            );
        }

        string[] allowed =
        [
            await OutcomeAsync(async send => [await send(first), await send(second)]),
            await OutcomeAsync(async send => [.. new[] { await send(second), await send(first) }.Reverse()]),
        ];
        for (var attempt = 0; attempt < tries; attempt++)
        {
            var raced = await OutcomeAsync(send =>
                Task.WhenAll(Task.Run(() => send(first)), Task.Run(() => send(second)))
            );
            Assert.True(
                allowed.Contains(raced),
                $"{first}\n{second}\ngave\n{raced}\nand not\n{string.Join("\nor\n", allowed)}"
            );
        }
    }

    private static async Task<string> SendAsync(RestHost host, string call, Dictionary<string, string> names)
    {
        var words = Regex
            .Match(
                Regex.Replace(call, @"\{([A-Z])\}", name => names[name.Groups[1].Value]),
                @"^(\w+) (.*?)(?: (\{.*))?$"
            )
            .Groups;
        var answer = await host.SendAsync(
            words[1].Value,
            words[2].Value,
            words[3].Success ? RestHost.Json(words[3].Value) : null
        );

        // What a write's answer nests of other rows is not held still for it. Only people nest each other.
        if (words[1].Value != "GET" && answer.Status is 200 or 201)
        {
            Array.ForEach(["family", "superior"], key => answer.Json.AsObject().Remove(key));
        }

        return answer.Status >= 400 ? $"{answer.Status} {answer.Reason}"
            : answer.Status == 204 ? "204"
            : $"{answer.Status} {Canonical(answer.Json, names)}";
    }

    /// <summary>An answer without what differs from run to run. New rows lose their ids and their order.</summary>
    private static string Canonical(JsonNode? node, Dictionary<string, string> names, string key = "")
    {
        string NameAmong(string letters) =>
            $"{letters.FirstOrDefault(letter => names.GetValueOrDefault($"{letter}") == $"{node}", '?')}";

        return node switch
        {
            JsonArray items =>
                $"[{string.Join(',', items.Select(item => Canonical(item, names)).Order(StringComparer.Ordinal))}]",
            JsonObject members =>
                $"{{{string.Join(',', members.Select(member => $"{member.Key}:{Canonical(member.Value, names, member.Key == "id" && !members.ContainsKey("class") ? "shelterId" : member.Key)}"))}}}",
            _ when key is "shelterId" or "familyId" => NameAmong("ST"),
            _ when key is "id" or "superiorId" => NameAmong("AD"),
            _ when Stamp().IsMatch(key) => "",
            _ => $"{node}",
        };
    }

    [GeneratedRegex("^(etag|(create|update|delete|statusChange)Time)$")]
    private static partial Regex Stamp();
}
