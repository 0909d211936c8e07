using GrpcAnimals.Tests.Desk;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;

namespace GrpcAnimals.Tests;

/// <summary>Times that are stored with no zone, or as another program's text.</summary>
public class TimeZoneTests
{
    private static readonly TimeZoneInfo s_zurich = TimeZoneInfo.FindSystemTimeZoneById("Europe/Zurich");

    [Fact]
    public async Task A_host_that_is_not_on_UTC_is_asked_which_zone_they_are_in()
    {
        var question = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            StartInZurichAsync(Store.GuestSqlite, said: null)
        );

        Assert.Contains("Ticket.Until is stored with no time zone", question.Message);
        Assert.Contains("TimesAreIn(TimeZoneInfo.Utc)", question.Message);
    }

    [SkippableTheory, Stores(Store.GuestSqlite, Store.GuestMariaDb)]
    public async Task They_are_read_written_and_filtered_in_the_zone_that_is_said(Store store)
    {
        await using var host = await StartInZurichAsync(store, s_zurich);
        await host.ChangeAsync(context => context.Find<Ticket>(1)!.Until = new DateTime(2030, 1, 1, 12, 0, 0));

        await host.PatchAsync("/tickets/2", """{"until":"2030-07-01T10:00:00Z"}""").ExpectAsync(200);
        await host.PatchAsync("/tickets/2", """{"until":"2030-10-27T00:30:00Z"}""").RefusedAsync("until");

        Assert.Equal(new DateTime(2030, 7, 1, 12, 0, 0), (await host.TicketAsync(2)).Until);
        Assert.Equal(
            ["2030-07-01T10:00:00Z", "2030-01-01T11:00:00Z"],
            await host.PageThroughAsync("/tickets?pageSize=1&orderBy=until desc", "until")
        );
        Assert.Equal(["1"], await host.FilterAsync("until = \"2030-01-01T11:00:00Z\"", path: "/tickets"));
    }

    [Fact]
    public async Task SQLites_text_is_filtered_and_sorted_by_the_instant_that_it_is_read_as()
    {
        await using var host = await DeskApp.StartAsync(Store.GuestSqlite);
        string[] texts =
        [
            "2030-01-01 09:30:00",
            "2030-01-01T11:00:00+02:00",
            "2030-01-01T09:15:00.0000010Z",
            "2030-01-01",
            "2030-01-01 09:00:00.000",
            "2029-12-31T23:30:00-10:30",
        ];
        foreach (var (index, text) in texts.Index())
        {
            _ = index < 2 ? null : await host.CreateAsync("""{"class":"Bug","boardId":1}""", "/tickets");
            await host.RunSqlAsync($"UPDATE Ticket SET Until = '{text}' WHERE Id = {index + 1}");
        }

        Assert.Equal(["4", "2", "5", "3", "1", "6"], await host.PageThroughAsync("/tickets?pageSize=1&orderBy=until"));
        Assert.Equal(["2", "5"], await host.FilterAsync("until = \"2030-01-01T09:00:00Z\"", path: "/tickets"));
        Assert.Equal(["1", "3", "6"], await host.FilterAsync("until > \"2030-01-01T09:15:00Z\"", path: "/tickets"));
        Assert.Equal("2030-01-01T10:00:00Z", (await host.GetAsync("/tickets/6"))["until"]);
    }

    private static Task<SampleHost> StartInZurichAsync(Store store, TimeZoneInfo? said) =>
        DeskApp.StartAsync<DeskContext>(store, configure: (hierarchy, services) =>
        {
            var clock = new FakeTimeProvider();
            clock.SetLocalTimeZone(s_zurich);
            services.AddSingleton<TimeProvider>(clock);
            _ = said is null ? hierarchy : hierarchy.TimesAreIn(said);
        });
}
