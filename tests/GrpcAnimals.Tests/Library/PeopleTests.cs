namespace GrpcAnimals.Tests;

public class PeopleTests
{
    [SkippableTheory, Stores]
    public async Task Related_objects_are_written_by_id_and_read_in_their_own_shape(Store store)
    {
        await using var host = await SharedHost.PeopleAsync(store);
        await host.CreateAsync("""{"name":"Trappists"}""", "/orders");
        await host.CreateAsync("""{"label":"retired"}""", "/statuses");
        await host.CreateAsync(
            """{"class":"Clergy","category":"bishop","inResidence":false,"statusId":1}""",
            "/people"
        );

        var created = await host.CreateAsync("""{"class":"Religious","orderId":1,"superiorId":1}""", "/people");

        Assert.Equal(
            """{"class":"Religious","id":2,"orderId":1,"order":{"id":1,"name":"Trappists"},"superiorId":1,"superior":{"class":"Clergy","id":1,"category":"BISHOP","inResidence":false,"statusId":1,"status":{"id":1,"label":"retired"}}}""",
            created.Stable()
        );
        Assert.Equal(created.Text, (await host.GetAsync("/people/2")).Text);
        await host.PatchAsync("/people/2", """{"superiorId":9,"orderId":9}""").RefusedAsync("superiorId", "orderId");
    }

    [SkippableTheory, Stores]
    public async Task A_cycle_stops_at_the_set_depth(Store store)
    {
        await using var host = await SharedHost.PeopleAsync(store);
        await host.CreateAsync("""{"class":"Religious"}""", "/people");
        await host.CreateAsync("""{"class":"Religious","superiorId":1}""", "/people");

        var answer = await host.PatchAsync("/people/1", """{"superiorId":2}""");

        Assert.Equal(
            """{"class":"Religious","id":1,"superiorId":2,"superior":{"class":"Religious","id":2,"superiorId":1,"superior":{"class":"Religious","id":1,"superiorId":2}}}""",
            answer.Stable()
        );
    }

    [SkippableTheory, Stores]
    public async Task A_family_lists_its_mixed_members(Store store)
    {
        await using var host = await SharedHost.PeopleAsync(store);

        await host.CreateAsync(
            """{"members":[{"class":"Person"},{"class":"Clergy"},{"class":"Religious"}]}""",
            "/families"
        );

        // Left to itself, EF inserts class by class.
        Assert.Equal(
            store.IsGuest() && !store.IsMemory()
                ? """{"id":1,"members":[{"class":"Clergy","id":1,"familyId":1,"category":"PRIEST"},{"class":"Person","id":2,"familyId":1},{"class":"Religious","id":3,"familyId":1}]}"""
                : """{"id":1,"members":[{"class":"Person","id":1,"familyId":1},{"class":"Clergy","id":2,"familyId":1,"category":"PRIEST"},{"class":"Religious","id":3,"familyId":1}]}""",
            (await host.GetAsync("/families/1")).Stable()
        );
        Assert.Equal(
            ["Clergy", "Person", "Religious"],
            await host.PageThroughAsync("/families/1/members?orderBy=class&pageSize=1", "class")
        );
    }

    [SkippableTheory, SqlStores]
    public async Task A_page_takes_the_same_commands_however_many_rows_it_has(Store store)
    {
        await using var host = await SampleHost.PeopleAsync(store);
        await host.CreateAsync("""{"class":"Person"}""", "/people");
        for (var id = 1; id <= 30; id++)
        {
            await host.CreateAsync("{}", "/orders");
            await host.CreateAsync(
                $$"""{"members":[{"class":"Religious","orderId":{{id}},"superiorId":{{id}}}]}""",
                "/families"
            );
        }

        var one = await host.Log.SqlOfAsync(() => host.GetAsync("/people?orderBy=id desc&pageSize=1").ExpectAsync(200));
        var all = await host.Log.SqlOfAsync(() => host.GetAsync("/people?orderBy=id desc").ExpectAsync(200));

        Assert.InRange(one.Length, 2, 8);
        Assert.Equal(one.Length, all.Length);
    }

    [SkippableTheory, Stores]
    public async Task A_superior_can_change_class_but_is_deleted_only_by_force(Store store)
    {
        await using var host = await SharedHost.PeopleAsync(store);
        await host.CreateAsync("""{"class":"Person"}""", "/people");
        await host.CreateAsync("""{"class":"Religious","superiorId":1}""", "/people");

        await host.PostAsync("/people/1:reclassify", """{"class":"Clergy"}""").ExpectAsync(200);
        Assert.Equal("Clergy", (string?)(await host.GetAsync("/people/2")).Json["superior"]!["class"]);
        await host.DeleteAsync("/people/1").ExpectAsync(400, "STILL_REFERENCED");
        await host.DeleteAsync("/people/1?force=true").ExpectAsync(204);

        Assert.Equal("""{"people":[{"class":"Religious","id":2}]}""", (await host.GetAsync("/people")).Stable());
    }

    [SkippableTheory, Stores]
    public async Task Concurrent_updates_of_different_fields_all_survive_without_an_etag(Store store)
    {
        await using var host = await SharedHost.PeopleAsync(store);
        await host.CreateAsync("""{"class":"Person"}""", "/people");

        await Task.WhenAll(
            host.PatchAsync("/people/1", """{"firstName":"a"}"""),
            host.PatchAsync("/people/1", """{"lastName":"b"}""")
        );

        Assert.Equal(
            """{"class":"Person","id":1,"firstName":"a","lastName":"b"}""",
            (await host.GetAsync("/people/1")).Stable()
        );
    }
}
