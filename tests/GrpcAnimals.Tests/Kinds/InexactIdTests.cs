using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Museum;

namespace GrpcAnimals.Tests;

/// <summary>Pages of rows whose id has a converter that reads several stored values as one.</summary>
public class InexactIdTests
{
    [SkippableTheory]
    [InlineData(Store.GuestSqlite, "b-")]
    [InlineData(Store.GuestSqlite, "B")]
    [InlineData(Store.GuestPostgres, "b-")]
    [InlineData(Store.GuestPostgres, "B")]
    public async Task A_page_is_refused_if_it_would_end_on_an_id_that_is_stored_otherwise(Store store, string odd)
    {
        await using var host = await MuseumApp.StartAsync(store, change: TidyCodes);
        foreach (var id in new[] { "1", odd, "c", "d" })
        {
            await host.CreateAsync($$"""{"id":"{{id}}"}""", "/makers");
        }

        using var channel = host.Channel();
        var makers = new Museum.V1.MakerService.MakerServiceClient(channel);

        await host.GetAsync("/makers?pageSize=2").ExpectAsync(400, "UNKNOWN_VALUE");
        var error = await Assert.ThrowsAsync<RpcException>(async () =>
            await makers.ListMakersAsync(new() { PageSize = 2 })
        );
        Assert.Equal(StatusCode.FailedPrecondition, error.StatusCode);
        Assert.Equal(
            await host.PageThroughAsync("/makers?pageSize=4"),
            await host.PageThroughAsync("/makers?pageSize=3")
        );
    }

    [SkippableTheory]
    [InlineData(Store.GuestSqlite)]
    [InlineData(Store.GuestPostgres)]
    public async Task So_is_a_nested_list(Store store)
    {
        await using var host = await MuseumApp.StartAsync(store, change: model =>
            model
                .Entity<Item>()
                .Property(item => item.Number)
                .HasConversion(id => id.Value, stored => new(stored / 10 * 10))
        );
        await host.CreateAsync("""{"id":"m"}""", "/makers");
        foreach (var id in Enumerable.Range(1, 51).Select(tens => tens * 10))
        {
            await host.CreateAsync($$"""{"class":"Bust","id":{{id}},"name":"n{{id}}","makerId":"m"}""", "/items");
        }

        await host.RunInMuseumAsync("""UPDATE "Item" SET "Number" = 501 WHERE "Number" = 500""");

        await host.GetAsync("/makers/m").ExpectAsync(400, "UNKNOWN_VALUE");
        await host.DeleteAsync("/items/10").ExpectAsync(204);
        await host.CreateAsync("""{"class":"Bust","id":520,"name":"last","makerId":"m"}""", "/items");

        var maker = await host.GetAsync("/makers/m").ExpectAsync(200);
        var rest = await host.GetAsync($"/makers/m/items?pageToken={maker["itemsNextPageToken"]}");
        Assert.Equal(["last"], rest.Each("name"));
    }

    [SkippableTheory]
    [InlineData(Store.GuestSqlite)]
    [InlineData(Store.GuestPostgres)]
    public async Task A_last_row_that_is_deleted_just_after_its_page_was_read_is_no_such_case(Store store)
    {
        var race = new BeforeSecondQuery();
        await using var host = await MuseumApp.StartAsync(
            store,
            configure: (_, services) => services.AddSingleton<IInterceptor>(race),
            change: TidyCodes,
            makers: makers => makers.NestingDepth(0)
        );
        await host.CreateAsync("""{"id":"a"}""", "/makers");
        await host.CreateAsync("""{"id":"b"}""", "/makers");
        race.Arm("""DELETE FROM "Maker" WHERE "Code" = 'a'""");

        var first = await host.GetAsync("/makers?pageSize=1").ExpectAsync(200);

        Assert.Equal(["a"], first.Each("id"));
        Assert.Equal(["b"], (await host.GetAsync($"/makers?pageToken={first["nextPageToken"]}")).Each("id"));
        await host.GetAsync("/makers/a").ExpectAsync(404);
    }

    private static void TidyCodes(ModelBuilder model) =>
        model
            .Entity<Maker>()
            .Property(maker => maker.Code)
            .HasConversion(code => code, stored => stored.Trim('-').ToLowerInvariant());

    private sealed class BeforeSecondQuery : DbCommandInterceptor
    {
        private string? _statement;
        private int _queries;

        public void Arm(string statement) => _statement = statement;

        public override async ValueTask<InterceptionResult<DbDataReader>> ReaderExecutingAsync(
            DbCommand command,
            CommandEventData eventData,
            InterceptionResult<DbDataReader> result,
            CancellationToken cancellationToken = default
        )
        {
            if (_statement is not null && ++_queries == 2)
            {
                await using var other = command.Connection!.CreateCommand();
                other.CommandText = _statement;
                await other.ExecuteNonQueryAsync(cancellationToken);
            }

            return result;
        }
    }
}
