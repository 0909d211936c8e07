using GrpcAnimals.Tests.Kennels;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

public class RulesTests
{
    private const string North = "X-Tenant: north";
    private const string South = "X-Tenant: south";

    [SkippableTheory, GuestStores]
    public async Task A_write_is_checked_on_the_row_as_it_was_and_as_it_would_be(Store store)
    {
        await using var host = await StartAsync(store);
        await host.PostAsync("/animals", """{"class":"Dog","name":"locked"}""", North).ExpectAsync(201);
        await host.PostAsync("/animals", """{"class":"Dog","name":"free"}""", North).ExpectAsync(201);
        var before = await StoredAsync(host);
        ScriptOf(host).MayWrite = (_, row) => row.Name != "locked";

        Answer[] answers =
        [
            await host.PatchAsync("/animals/1", """{"name":"free"}""", North),
            await host.PatchAsync("/animals/2", """{"name":"locked"}""", North),
            await host.PostAsync("/animals/1:reclassify", """{"class":"Bird","name":"free"}""", North),
            await host.PostAsync("/animals/2:reclassify", """{"class":"Bird","name":"locked"}""", North),
            await host.DeleteAsync("/animals/1", North),
            await host.DeleteAsync("/animals/1?purge=true", North),
            await host.PostAsync("/animals:batchDelete", """{"ids":[2,1]}""", North),
            await host.PostAsync(
                "/animals:batchCreate",
                """{"animals":[{"class":"Dog"},{"class":"Dog","name":"locked"}]}""",
                North
            ),
            await host.PostAsync("/shelters", """{"animals":[{"class":"Dog","name":"locked"}]}""", North),
        ];

        Assert.All(answers, answer => Assert.Equal("PERMISSION_DENIED", answer.Expect(403).Reason));
        Assert.Equal("You may not update animal 2 with these values.", answers[1].Message);
        Assert.Equal(before, await StoredAsync(host));
    }

    [Fact]
    public async Task A_purge_and_an_undelete_need_their_own_leave()
    {
        await using var host = await StartAsync(Store.GuestSqlite);
        await host.PostAsync("/animals", """{"class":"Dog"}""", North).ExpectAsync(201);

        ScriptOf(host).MayWrite = (kind, _) => kind != WriteKind.Delete;
        await host.DeleteAsync("/animals/1?purge=true", North).ExpectAsync(403);
        ScriptOf(host).MayWrite = (kind, _) => kind == WriteKind.Delete;
        await host.DeleteAsync("/animals/1?purge=true", North).ExpectAsync(403);
        await host.DeleteAsync("/animals/1", North).ExpectAsync(204);
        await host.PostAsync("/animals/1:undelete", "{}", North).ExpectAsync(403);
    }

    [SkippableTheory, GuestStores]
    public async Task A_write_that_would_hide_its_row_from_the_caller_is_undone(Store store)
    {
        await using var host = await StartAsync(store);
        await host.PostAsync("/animals", """{"class":"Dog","name":"a"}""", North).ExpectAsync(201);
        var before = await StoredAsync(host);
        ScriptOf(host).Committed.Clear();
        ScriptOf(host).BeforeSave = (_, row, _) =>
            Task.FromResult(row.Owner = row is Kennels.Animal ? "south" : row.Owner);

        await host.PatchAsync("/animals/1", """{"name":"b"}""", North).ExpectAsync(403, "PERMISSION_DENIED");
        await host.PostAsync("/animals/1:reclassify", """{"class":"Bird"}""", North).ExpectAsync(403);
        await host.PostAsync("/shelters", """{"animals":[{"class":"Dog"}]}""", North).ExpectAsync(403);

        Assert.Equal(before, await StoredAsync(host));
        Assert.Empty(ScriptOf(host).Committed);
    }

    [SkippableTheory, GuestStores]
    public async Task Each_row_of_each_write_is_told_once_after_its_commit(Store store)
    {
        await using var host = await StartAsync(store);
        const string Shelter = """{"name":"s","animals":[{"class":"Dog","name":"a"}]}""";

        await host.PostAsync("/shelters?requestId=r", Shelter, North).ExpectAsync(201);
        await host.PostAsync("/shelters?requestId=r", Shelter, North).ExpectAsync(201);
        await host.PatchAsync("/animals/1", """{"name":"b"}""", North).ExpectAsync(200);
        await host.PatchAsync("/animals/1", """{"name":"c","etag":"stale"}""", North).ExpectAsync(409);
        await host.PostAsync("/animals/1:reclassify", """{"class":"Bird"}""", North).ExpectAsync(200);
        await host.DeleteAsync("/shelters/1?force=true", North).ExpectAsync(204);
        await host.PostAsync("/animals/1:undelete", "{}", North).ExpectAsync(200);
        await host.DeleteAsync("/animals/1?purge=true", North).ExpectAsync(204);

        Assert.Equal(
            [
                "Create: nothing to Shelter s",
                "Create: nothing to Dog a",
                "Update: Dog a to Dog b",
                "Update: Dog b to Bird b",
                "Delete: Bird b to Bird b",
                "Delete: Shelter s to Shelter s",
                "Undelete: Bird b to Bird b",
                "Purge: Bird b to Bird b",
            ],
            ScriptOf(host).Committed
        );
    }

    [SkippableTheory, GuestStores]
    public async Task Writes_that_run_again_after_a_race_are_told_once(Store store)
    {
        await using var host = await StartAsync(store);
        await host.PostAsync("/animals", """{"class":"Dog"}""", North).ExpectAsync(201);

        await Task.WhenAll(
            Enumerable
                .Range(0, 20)
                .Select(age => host.PatchAsync("/animals/1", $$"""{"age":{{age}}}""", North).ExpectAsync(200))
        );

        Assert.Equal(21, ScriptOf(host).Committed.Count);
    }

    [SkippableTheory, GuestStores]
    public async Task What_a_rule_adds_before_the_save_is_saved_with_the_row_or_not_at_all(Store store)
    {
        await using var host = await StartAsync(store);
        ScriptOf(host).BeforeSave = (_, row, scope) =>
            Task.FromResult(scope.GetRequiredService<OpenContext>().Add(new Grant { Tenant = row.Name }));
        ScriptOf(host).MayWrite = (_, row) => row.Name == "a";

        await host.PostAsync("/animals", """{"class":"Dog","name":"a"}""", North).ExpectAsync(201);
        await host.PostAsync("/animals", """{"class":"Dog","name":"b"}""", North).ExpectAsync(403);

        Assert.Equal("a", (await host.UseAsync((OpenContext context) => context.Set<Grant>().SingleAsync())).Tenant);
    }

    [SkippableTheory, GuestStores]
    public async Task A_row_that_refers_to_another_tenants_shows_nothing_of_it_and_is_not_touched_by_its_delete(
        Store store
    )
    {
        await using var host = await StartAsync(store);
        await host.PostAsync("/shelters", """{"name":"kept","animals":[{"class":"Dog","name":"own"}]}""", North)
            .ExpectAsync(201);
        await AddAsync(
            host,
            new Dog
            {
                Name = "stray",
                Owner = "south",
                ShelterId = 1,
            }
        );
        var before = await StoredAsync(host);

        var nested = (await host.GetAsync("/shelters/1", North)).Json["animals"]!.AsArray();
        var refusal = await host.DeleteAsync("/shelters/1?force=true", North).ExpectAsync(400, "STILL_REFERENCED");

        Assert.Equal("own", (string?)Assert.Single(nested)!["name"]);
        Assert.DoesNotContain("2", refusal.Message);
        Assert.Equal(["own"], (await host.GetAsync("/animals?query=kept", North)).Each("name"));
        Assert.Empty((await host.GetAsync("/animals?query=kept", South)).Each("name"));
        await host.GetAsync("/shelters/1/animals", South).ExpectAsync(404);
        Assert.Equal(before, await StoredAsync(host));
    }

    [SkippableTheory, GuestStores]
    public async Task A_forced_delete_needs_leave_for_each_row_that_it_releases(Store store)
    {
        await using var host = await StartAsync(store);
        await host.PostAsync("/shelters", """{"animals":[{"class":"Dog"},{"class":"Dog","name":"locked"}]}""", North)
            .ExpectAsync(201);
        var before = await StoredAsync(host);
        ScriptOf(host).MayWrite = (_, row) => row.Name != "locked";

        await host.DeleteAsync("/shelters/1?force=true", North).ExpectAsync(403);

        Assert.Equal(before, await StoredAsync(host));
    }

    [SkippableTheory, GuestStores]
    public async Task Asking_for_deleted_rows_does_not_bring_back_a_revoked_grant(Store store)
    {
        await using var host = await StartAsync(store);
        await AddAsync(host, new Dog { Name = "granted" }, new Dog { Name = "revoked" });
        await AddAsync(
            host,
            new Grant { AnimalId = 1, Tenant = "north" },
            new Grant
            {
                AnimalId = 2,
                Tenant = "north",
                Revoked = DateTime.UtcNow,
            }
        );
        ScriptOf(host).VisibleAnimals = (context, tenant) =>
            animal => context.Set<Grant>().Any(grant => grant.AnimalId == animal.Id && grant.Tenant == tenant);

        Assert.Equal(
            ["granted"],
            (await host.GetAsync("/animals?showDeleted=true&orderBy=shelterId", North)).Each("name")
        );
        await host.GetAsync("/animals/2?showDeleted=true", North).ExpectAsync(404);
        await host.DeleteAsync("/animals/2?purge=true", North).ExpectAsync(404);
    }

    [SkippableTheory, GuestStores]
    public async Task A_replay_is_refused_for_a_hidden_row_and_leaves_out_a_nested_one(Store store)
    {
        await using var host = await StartAsync(store);
        const string Shelter = """{"animals":[{"class":"Dog"}]}""";
        await host.PostAsync("/shelters", Shelter, North, "Idempotency-Key: k").ExpectAsync(201);

        await host.PostAsync("/shelters", Shelter, South, "Idempotency-Key: k").ExpectAsync(400, "REQUEST_ID_REUSED");
        await host.PostAsync("/shelters", Shelter, South, "Idempotency-Key: K").ExpectAsync(201);
        ScriptOf(host).VisibleAnimals = (_, _) => animal => false;
        Assert.Equal(
            """{"id":1}""",
            (await host.PostAsync("/shelters", Shelter, North, "Idempotency-Key: k").ExpectAsync(201)).Stable()
        );
    }

    private static Task<SampleHost> StartAsync(Store store) =>
        SampleHost.StartAsync(KennelApp.Of(store, Tenancy.Rules), store);

    private static Script ScriptOf(SampleHost host) => host.App.Services.GetRequiredService<Script>();

    private static Task<int> AddAsync(SampleHost host, params object[] rows) =>
        host.UseAsync(
            (OpenContext context) =>
            {
                context.AddRange(rows);
                return context.SaveChangesAsync();
            }
        );

    private static Task<List<string>> StoredAsync(SampleHost host) =>
        host.UseAsync(
            async (OpenContext context) =>
            {
                List<Owned> rows =
                [
                    .. await context.Set<Kennels.Animal>().IgnoreQueryFilters().ToListAsync(),
                    .. await context.Set<Kennels.Shelter>().ToListAsync(),
                ];
                return rows.Select(row => $"{row.GetType().Name} {row.Id} {row.Name} {row.Owner} {row.Etag}")
                    .Order()
                    .ToList();
            }
        );
}
