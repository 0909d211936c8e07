using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Tests;

public class StreamTests
{
    [SkippableTheory, Stores]
    public async Task A_stream_sends_every_match_in_full_on_both_protocols(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        await host.SeedAsync(
            Enumerable
                .Range(0, 2500)
                .Select(index => index % 2 == 0 ? """{"class":"Bird","wing":"a\nb"}""" : """{"class":"Dog"}""")
        );

        using var call = host.Animals.StreamAnimals(new() { Filter = "class = Bird" });
        var birds = await call.ResponseStream.ReadAllAsync().ToListAsync();
        var overRest = await host.GetAsync("/animals:stream?filter=class=Bird");

        Assert.Equal(Enumerable.Range(0, 1250).Select(index => (2L * index) + 1), birds.Select(bird => bird.Id));
        Assert.Equal(string.Concat(birds.Select(bird => Cli.Shapes.Animals.Format(bird) + "\n")), overRest.Text);
        Assert.Equal("application/x-ndjson", overRest.Headers["Content-Type"]);
    }

    [Fact]
    public async Task A_stream_can_be_empty_or_refused()
    {
        await using var host = await TestHost.StartAsync();

        Assert.Equal("", (await host.GetAsync("/animals:stream").ExpectAsync(200)).Text);
        await host.GetAsync("/animals:stream?filter=age=old").RefusedAsync("filter");
    }

    [SkippableTheory, Stores]
    public async Task A_stalled_reader_blocks_no_write_and_can_cancel(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        var animal = new Animal { Dog = new(), Description = new string('x', 10_000) };
        for (var batch = 0; batch < 5; batch++)
        {
            await host.Animals.BatchCreateAnimalsAsync(new() { Animals = { Enumerable.Repeat(animal, 300) } });
        }

        using var cancel = new CancellationTokenSource();
        using var call = host.Animals.StreamAnimals(new(), cancellationToken: cancel.Token);
        Assert.True(await call.ResponseStream.MoveNext());

        await host.DeleteAsync("/animals/1500?purge=true").ExpectAsync(204);
        if (store.IsSqlite() || store.IsPostgres())
        {
            // Each of these waits for every open read, and so would fail if the stream held one.
            await using var database = host.Scratch.Open();
            var blocked = store.IsSqlite()
                ? "PRAGMA wal_checkpoint(TRUNCATE)"
                : """BEGIN; LOCK TABLE "Animals"; COMMIT; SELECT 0""";
            await Eventually.TrueAsync(async () =>
                await database.Database.SqlQueryRaw<int>(blocked).ToListAsync() is [0]
            );
        }

        await cancel.CancelAsync();
        var error = await Assert.ThrowsAsync<RpcException>(() =>
            call.ResponseStream.ReadAllAsync().CountAsync().AsTask()
        );
        Assert.Equal(StatusCode.Cancelled, error.StatusCode);
    }
}
