using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Museum;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>Values that a property can hold and its column cannot.</summary>
public class UnstorableValueTests
{
    [SkippableTheory, GuestStores]
    public async Task A_number_that_would_wrap_around_is_refused_in_a_write_a_filter_and_an_id(Store store)
    {
        await using var host = await MuseumApp.StartAsync(store, change: model =>
        {
            model.Entity<Maker>().Property(maker => maker.Register).HasConversion<short>();
            model.Entity<Shelf>().Property(shelf => shelf.Place).HasConversion<short>();
        });
        await host.CreateAsync("""{"id":"a","register":32767}""", "/makers");
        await host.CreateAsync("""{"id":"hall,1","label":"a"}""", "/shelves");
        var makers = new Museum.V1.MakerService.MakerServiceClient(host.Channel());

        foreach (var number in new[] { 32768, 40000, -40000, 65536, 65541, 3 * 65536, long.MaxValue })
        {
            await host.PatchAsync("/makers/a", $$"""{"register":"{{number}}"}""").RefusedAsync("register");
            await host.GetAsync($"/makers?filter=register < {number}").RefusedAsync("filter");
        }

        var error = await Assert.ThrowsAsync<Grpc.Core.RpcException>(async () =>
            await makers.CreateMakerAsync(
                new()
                {
                    Maker = new() { Id = "b", Register = 40000 },
                }
            )
        );
        Assert.Contains("too large or too small", error.Status.Detail);
        await host.GetAsync("/shelves/hall,65537").ExpectAsync(400);
        Assert.Equal(["a"], await host.FilterAsync("register > -32768", path: "/makers"));
    }

    [Fact]
    public async Task A_number_that_is_rounded_far_is_not_taken_for_one_that_wraps()
    {
        await using var host = await MuseumApp.StartAsync(change: model =>
            model
                .Entity<Maker>()
                .Property(maker => maker.Register)
                .HasConversion(number => (short)(number!.Value / 1000), thousands => thousands * 1000L)
        );
        await host.CreateAsync("""{"id":"a","register":0}""", "/makers");
        await host.CreateAsync("""{"id":"b","register":1000}""", "/makers");

        Assert.Equal(["a", "b"], await host.FilterAsync("register != 999", path: "/makers"));
        await host.GetAsync("/makers?filter=register = 40000000").RefusedAsync("filter");
    }

    [Fact]
    public async Task A_time_or_a_duration_that_would_wrap_around_is_refused()
    {
        await using var host = await MuseumApp.StartAsync(change: model =>
        {
            model
                .Entity<Item>()
                .Property(item => item.Exposure)
                .HasConversion(time => (short)(long)time!.Value.TotalMinutes, minutes => TimeSpan.FromMinutes(minutes));
            model
                .Entity<Loan>()
                .Property(loan => loan.Start)
                .HasConversion(day => (short)(day.DayNumber - 730000), days => DateOnly.FromDayNumber(days + 730000));
        });
        await host.CreateAsync("""{"class":"Bust","id":1,"name":"a","exposure":"864000s"}""", "/items");
        await host.CreateAsync("""{"itemId":1,"start":"2030-01-01"}""", "/loans");

        await host.GetAsync("/items?filter=exposure < 3000000s").RefusedAsync("filter");
        await host.PostAsync("/loans", """{"itemId":1,"start":"2130-01-01"}""").RefusedAsync("start");
    }

    [Fact]
    public async Task An_enum_number_that_a_converter_takes_for_a_member_is_refused()
    {
        await using var host = await MuseumApp.StartAsync(change: model =>
            model
                .Entity<Item>()
                .Property(item => item.State)
                .HasConversion(
                    state => state == State.Stored ? "in" : "out",
                    text => text == "in" ? State.Stored : State.Lent
                )
        );
        await host.CreateAsync("""{"class":"Bust","id":1,"name":"a","state":"LENT"}""", "/items");

        await host.GetAsync("/items?filter=state = UNKNOWN_7").RefusedAsync("filter");
        Assert.Equal(["1"], await host.FilterAsync("state = LENT", path: "/items"));
    }

    [SkippableTheory, GuestStores]
    public async Task A_member_that_is_stored_as_another_matches_no_row_and_no_page_skips_the_other(Store store)
    {
        await using var host = await MuseumApp.StartAsync(store, change: model =>
            model
                .Entity<Item>()
                .Property(item => item.State)
                .HasConversion(
                    state => state == State.Shown ? "in" : "out",
                    text => text == "in" ? State.Shown : State.Lent
                )
        );
        await CreateInStatesAsync(host, "LENT", "STORED", "SHOWN", "LENT");

        Assert.Empty(await host.FilterAsync("state = STORED", path: "/items"));
        Assert.Equal(["1", "2", "3", "4"], await host.FilterAsync("state != STORED", path: "/items"));
        Assert.Equal(["3", "1", "2", "4"], await host.PageThroughAsync("/items?pageSize=1&orderBy=state"));
        Assert.Equal(["1", "2", "4", "3"], await host.PageThroughAsync("/items?pageSize=1&orderBy=state desc"));
    }

    [Fact]
    public async Task Pages_by_an_enum_hold_each_row_once_where_names_are_stored_in_another_case()
    {
        await using var host = await MuseumApp.StartAsync(change: model =>
            model.Entity<Item>().Property(item => item.State).HasConversion<string>()
        );
        await CreateInStatesAsync(host, "STORED", "STORED", "LENT", "STORED");
        await host.RunInMuseumAsync("UPDATE Item SET State = 'STORED' WHERE rowid IN (1, 2)");

        var first = await host.GetAsync("/items?pageSize=3&orderBy=state");
        var second = await host.GetAsync($"/items?pageSize=3&orderBy=state&pageToken={first["nextPageToken"]}");

        Assert.Null(second["nextPageToken"]);
        Assert.Equal(["4", "3", "1", "2"], await host.PageThroughAsync("/items?pageSize=3&orderBy=state"));
    }

    [Fact]
    public async Task A_member_that_a_converter_throws_for_is_refused_and_the_others_still_sort()
    {
        var codes = new List<State> { State.Lent, State.Stored };
        await using var host = await MuseumApp.StartAsync(change: model =>
            model
                .Entity<Item>()
                .Property(item => item.State)
                .HasConversion(state => "LS".Substring(codes.IndexOf(state), 1), code => codes[code == "L" ? 0 : 1])
        );
        await CreateInStatesAsync(host, "LENT", "STORED");

        await host.PatchAsync("/items/1", """{"state":"SHOWN"}""").RefusedAsync("state");
        await host.GetAsync("/items?filter=state = SHOWN").RefusedAsync("filter");
        Assert.Equal(["2", "1"], await host.PageThroughAsync("/items?pageSize=1&orderBy=state"));
    }

    [Fact]
    public async Task A_member_that_a_converter_only_reads_can_be_sent_back()
    {
        await using var host = await MuseumApp.StartAsync(change: model =>
            model
                .Entity<Item>()
                .Property(item => item.State)
                .HasConversion(state => "S".Substring((int)state, 1), code => code == "S" ? State.Stored : State.Lent)
        );
        await CreateInStatesAsync(host, "STORED", "STORED");
        await host.RunInMuseumAsync("UPDATE Item SET State = 'old' WHERE rowid = 1");

        var updated = await host.PatchAsync("/items/1", """{"name":"b","state":"LENT"}""").ExpectAsync(200);

        Assert.Equal(("b", "LENT"), (updated["name"], updated["state"]));
        await host.PatchAsync("/items/2", """{"state":"LENT"}""").RefusedAsync("state");
        Assert.Equal(["2", "1"], await host.PageThroughAsync("/items?pageSize=1&orderBy=state"));
    }

    [Fact]
    public async Task A_field_is_required_if_its_column_cannot_hold_the_member_that_it_starts_with()
    {
        await using var host = await MuseumApp.StartAsync(change: model =>
            model
                .Entity<Item>()
                .Property(item => item.State)
                .HasConversion(
                    state => "SL".Substring((int)state - 1, 1),
                    code => code == "S" ? State.Shown : State.Lent
                )
        );
        await CreateInStatesAsync(host, "LENT");

        await host.PostAsync("/items", """{"class":"Bust","id":2,"name":"a"}""").RefusedAsync("state");
        await host.PatchAsync("/items/1", """{"state":null}""").RefusedAsync("state");
        Assert.Equal("LENT", (await host.GetAsync("/items/1"))["state"]);
    }

    [Fact]
    public async Task A_member_that_is_cut_to_the_number_of_another_is_refused()
    {
        // What is stored is the member's number less 256, as when a cast drops its high byte.
        await using var host = await MuseumApp.StartAsync(change: model =>
            model
                .Entity<Item>()
                .Property(item => item.State)
                .HasConversion(
                    state => (short)(state == State.Lent ? 2 - 256 : (int)state),
                    number => number < 0 ? State.Shown : (State)number
                )
        );
        await CreateInStatesAsync(host, "SHOWN");

        await host.PatchAsync("/items/1", """{"state":"LENT"}""").RefusedAsync("state");
        await host.GetAsync("/items?filter=state = LENT").RefusedAsync("filter");
    }

    [Fact]
    public async Task A_converter_may_add_a_named_flag_but_not_the_bits_above_a_sign()
    {
        await using var host = await MuseumApp.StartAsync(change: model =>
            model
                .Entity<Item>()
                .Property(item => item.Risks)
                .HasConversion(
                    risks => (sbyte)((int)(risks == Risks.Damp ? Risks.Climate : risks) << 5),
                    bits => (Risks)(bits >> 5)
                )
        );

        await host.CreateAsync("""{"class":"Bust","id":1,"name":"a","risks":["DAMP"]}""", "/items");

        Assert.Equal(["1"], await host.FilterAsync("risks:LIGHT", path: "/items"));
        await host.PatchAsync("/items/1", """{"risks":["THEFT"]}""").RefusedAsync("risks");
    }

    [Fact]
    public async Task A_set_of_flags_is_stored_though_its_flags_alone_cannot_be()
    {
        await using var host = await MuseumApp.StartAsync(change: model =>
            model
                .Entity<Item>()
                .Property(item => item.Risks)
                .HasConversion(
                    risks => risks == Risks.Climate ? "C" : "",
                    text => text == "C" ? Risks.Climate : Risks.None
                )
        );

        await host.CreateAsync("""{"class":"Bust","id":1,"name":"a","risks":["LIGHT","DAMP"]}""", "/items");

        await host.PatchAsync("/items/1", """{"risks":["DAMP"]}""").RefusedAsync("risks");
        var item = await new Museum.V1.ItemService.ItemServiceClient(host.Channel()).GetItemAsync(new() { Id = 1 });
        Assert.Equal([Museum.V1.Risks.Light, Museum.V1.Risks.Damp], item.Risks);
    }

    [Fact]
    public async Task A_flag_or_a_set_of_flags_that_would_be_lost_is_refused()
    {
        await using var host = await MuseumApp.StartAsync(change: model =>
            model
                .Entity<Item>()
                .Property(item => item.Risks)
                .HasConversion(risks => (byte)(risks == Risks.Climate ? 1 : (int)risks & 3), bits => (Risks)bits)
        );
        await host.CreateAsync("""{"class":"Bust","id":1,"name":"a","risks":["DAMP"]}""", "/items");

        await host.PatchAsync("/items/1", """{"risks":["THEFT"]}""").RefusedAsync("risks");
        await host.PatchAsync("/items/1", """{"risks":["LIGHT","DAMP"]}""").RefusedAsync("risks");
        await host.GetAsync("/items?filter=risks:THEFT").RefusedAsync("filter");
        Assert.Equal(["1"], await host.FilterAsync("risks:DAMP", path: "/items"));
    }

    [SkippableFact]
    public async Task An_enum_number_is_refused_for_an_enum_of_PostgreSQL()
    {
        await using var host = await SampleHost.StartAsync(
            SampleHost.Compose<MuseumContext>(
                (services, database) =>
                    services.AddDbContext<MuseumContext>(database).AddProtoHierarchy<MuseumContext>().AddMuseum(),
                app => app.MapHierarchyServices().AllowAnonymous()
            ),
            Store.GuestPostgres,
            options => options.UseNpgsql(npgsql => npgsql.MapEnum<State>("state"))
        );
        await host.CreateAsync("""{"class":"Bust","id":1,"name":"a","state":"LENT"}""", "/items");

        await host.GetAsync("/items?filter=state != UNKNOWN_7").RefusedAsync("filter");
        Assert.Equal(["1"], await host.FilterAsync("state = LENT", path: "/items"));
    }

    private static async Task CreateInStatesAsync(SampleHost host, params string[] states)
    {
        foreach (var (index, state) in states.Index())
        {
            await host.CreateAsync(
                $$"""{"class":"Bust","id":{{index + 1}},"name":"a","state":"{{state}}"}""",
                "/items"
            );
        }
    }
}
