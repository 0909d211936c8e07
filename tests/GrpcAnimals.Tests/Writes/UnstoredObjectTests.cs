using GrpcAnimals.Tests.Desk;

namespace GrpcAnimals.Tests;

/// <summary>Where an owned object is not stored, EF leaves the one that an initializer made, and does not track it.</summary>
public class UnstoredObjectTests
{
    [SkippableTheory]
    [InlineData(Store.GuestSqlite, nameof(OwnedDeputy))]
    [InlineData(Store.GuestSqlite, nameof(JsonDeputy))]
    [InlineData(Store.GuestSqlite, nameof(DeputyTable))]
    [InlineData(Store.GuestMemory, nameof(OwnedDeputy))]
    [InlineData(Store.Sqlite, nameof(OwnedDeputy))]
    [InlineData(Store.Postgres, nameof(OwnedDeputy))]
    public async Task A_change_to_it_is_stored_and_no_other_write_stores_it(Store store, string mapping)
    {
        await using var host = await (
            mapping switch
            {
                nameof(OwnedDeputy) => DeskApp.StartAsync<OwnedDeputy>(store),
                nameof(JsonDeputy) => DeskApp.StartAsync<JsonDeputy>(store),
                _ => DeskApp.StartAsync<DeputyTable>(store),
            }
        );
        Task<Answer> ClearAsync() =>
            host.PatchAsync("/tickets/2", """{"deputy":null,"password":null}""").ExpectAsync(200);
        async Task AssertMailAsync(Task<Answer> write, string mail)
        {
            var answer = await write.ExpectAsync(200);
            Assert.Equal(
                (mail, "initial"),
                ($"{answer.Json["deputy"]!["mail"]}", $"{answer.Json["deputy"]!["phone"]}")
            );
            Assert.Equal(answer.Text, (await host.GetAsync("/tickets/2")).Text);
            Assert.Equal(["2"], await host.FilterAsync($"deputy.mail = {mail}", path: "/tickets"));
        }

        var cleared = await ClearAsync();
        Assert.Empty(await host.ChangedByAsync(() => host.PutAsync("/tickets/2", cleared.Text).ExpectAsync(200)));
        await host.PatchAsync("/tickets/2", """{"deputy":{"phone":"initial"}}""").ExpectAsync(200);
        await host.PostAsync("/tickets/2:reclassify", """{"class":"Bug"}""").ExpectAsync(200);
        Assert.Equal(["1"], await host.FilterAsync("deputy:*", path: "/tickets"));

        await AssertMailAsync(host.PatchAsync("/tickets/2", """{"deputy":{"mail":"a"}}"""), "a");
        await ClearAsync();
        await AssertMailAsync(
            host.PostAsync("/tickets/2:reclassify", """{"class":"Idea","deputy":{"mail":"b"}}"""),
            "b"
        );
        await ClearAsync();
        await host.DeleteAsync("/tickets/2").ExpectAsync(204);
    }
}
