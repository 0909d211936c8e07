namespace GrpcAnimals.Tests;

public class DeleteTests
{
    [SkippableTheory, Stores]
    public async Task A_deleted_animal_is_hidden_until_it_is_restored(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);
        var before = (await host.GetAsync("/animals/1")).Stable();
        host.Clock.Advance(TimeSpan.FromSeconds(1));

        Assert.Equal("", (await host.DeleteAsync("/animals/1").ExpectAsync(204)).Text);

        await host.GetAsync("/animals/1").ExpectAsync(404, "NOT_FOUND");
        await host.PatchAsync("/animals/1", "{}").ExpectAsync(404);
        await host.DeleteAsync("/animals/1").ExpectAsync(404);
        Assert.Equal(["2"], (await host.GetAsync("/animals")).Each("id"));
        Assert.Equal(["1", "2"], (await host.GetAsync("/animals?showDeleted=true")).Each("id"));
        Assert.Equal("2030-01-01T00:00:01Z", (await host.GetAsync("/animals/1?showDeleted=true"))["deleteTime"]);

        Assert.Equal(
            before,
            (await host.SendAsync("POST", "/animals/1:undelete", content: null).ExpectAsync(200)).Stable()
        );
        await host.PostAsync("/animals/1:undelete").ExpectAsync(409, "NOT_DELETED");
    }

    [SkippableTheory, Stores]
    public async Task A_purge_removes_a_live_or_a_deleted_animal_for_good(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);
        await host.Animals.DeleteAnimalAsync(new() { Id = 1 });

        await host.Animals.DeleteAnimalAsync(new() { Id = 1, Purge = true });
        await host.DeleteAsync("/animals/2?purge=true").ExpectAsync(204);

        await host.Animals.UndeleteAnimalAsync(new() { Id = 1 }).RefusedAsync(StatusCode.NotFound);
        Assert.Empty((await host.GetAsync("/animals?showDeleted=true")).Each("id"));
    }

    [SkippableTheory, Stores]
    public async Task A_batch_delete_is_soft_and_all_or_nothing(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);

        await host
            .Animals.BatchDeleteAnimalsAsync(new() { Ids = { 1, 7, 2 } })
            .RefusedAsync(StatusCode.NotFound, "ids[1]");
        Assert.Equal(["1", "2"], (await host.GetAsync("/animals")).Each("id"));

        await host.PostAsync("/animals:batchDelete", """{"ids":[1,"2",1]}""").ExpectAsync(204);
        Assert.Empty((await host.GetAsync("/animals")).Each("id"));
        Assert.Equal(["1", "2"], (await host.GetAsync("/animals?showDeleted=true")).Each("id"));
    }
}
