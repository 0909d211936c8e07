using Google.Protobuf.WellKnownTypes;

namespace GrpcAnimals.Tests;

public class DerivedFieldTests
{
    [SkippableTheory, Stores]
    public async Task The_status_times_move_only_with_the_status(Store store)
    {
        await using var host = await TestHost.StartWithSamplesAsync(store);
        async Task<(string?, string?)> ChangeAsync(string body)
        {
            host.Clock.Advance(TimeSpan.FromSeconds(1));
            var answer = await host.PatchAsync("/animals/1", body).ExpectAsync(200);
            return (answer["statusChangeTime"]?[17..19], answer["adoptTime"]?[17..19]);
        }

        Assert.Equal(("00", null), await ChangeAsync("""{"age":4,"adoptTime":"2001-01-01T00:00:00Z"}"""));
        Assert.Equal(("02", null), await ChangeAsync("""{"status":"reserved"}"""));
        Assert.Equal(("03", "03"), await ChangeAsync("""{"status":"ADOPTED"}"""));
        Assert.Equal(("03", "03"), await ChangeAsync("""{"status":"ADOPTED","age":5}"""));
        Assert.Equal(("05", "03"), await ChangeAsync("""{"status":null}"""));
        Assert.Equal(["1"], await host.FilterAsync("""adoptTime = "2030-01-01T00:00:03Z" AND status = available"""));
    }

    [SkippableTheory, Stores]
    public async Task A_list_has_the_excerpt_in_place_of_the_description(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        await host.Animals.CreateAnimalAsync(
            new()
            {
                Animal = new() { Dog = new(), Description = "Calm.\n<!-- split -->\nLikes cats." },
            }
        );

        Assert.Equal(
            """{"animals":[{"class":"Dog","id":1,"status":"AVAILABLE","excerpt":"Calm.","hasMore":true}]}""",
            (await host.GetAsync("/animals")).Stable()
        );
        Assert.Equal(["1"], await host.FilterAsync("hasMore = true AND description:CATS AND excerpt = Calm."));
        Assert.Equal(
            """{"class":"Dog","id":1,"status":"AVAILABLE"}""",
            (await host.PatchAsync("/animals/1", """{"description":null}""")).Stable()
        );
    }

    [SkippableTheory, Stores]
    public async Task Adoptable_is_available_and_inside_its_window_newest_first(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        await host.SeedAsync(
            """{"class":"Dog","age":1}""",
            """{"class":"Dog","listEndTime":"2030-01-01T00:00:00Z"}""",
            """{"class":"Bird","listStartTime":"2030-01-01T01:00:00.000001+0100"}""",
            """{"class":"Bird","status":"RESERVED"}"""
        );

        Assert.Equal(["2", "1"], await host.PageThroughAsync("/animals?query=adoptable&pageSize=1"));
        host.Clock.Advance(TimeSpan.FromMicroseconds(1));
        await host.CreateAsync("""{"class":"Dog"}""");

        Assert.Equal(["5", "3", "1"], await host.PageThroughAsync("/animals?query=adoptable&pageSize=1"));
        Assert.Equal(["1", "5"], await host.PageThroughAsync("/animals?query=adoptable&filter=class=Dog&orderBy=age"));
        Assert.Equal(4, Assert.Single((await host.Animals.ListAnimalsAsync(new() { Query = "reserved" })).Animals).Id);
        Assert.Contains(
            "adoptable, available, reserved, adopted",
            (await host.GetAsync("/animals?query=cute").RefusedAsync("query")).Message
        );
    }

    [SkippableTheory, Stores]
    public async Task A_window_cannot_start_after_its_end(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        await host.CreateAsync(
            """{"class":"Dog","listStartTime":"2030-05-01T00:00:00Z","listEndTime":"2030-05-01T00:00:00Z"}"""
        );

        var answer = await host.PatchAsync("/animals/1", """{"listEndTime":"2030-04-01T00:00:00Z"}""")
            .RefusedAsync("listStartTime");

        Assert.Equal("listStartTime must not be after listEndTime.", answer.Message);
    }

    [SkippableTheory, Stores]
    public async Task Times_are_kept_to_the_microsecond(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        host.Clock.Advance(TimeSpan.FromTicks(19));
        var time = new Timestamp { Seconds = 1, Nanos = 123_456_789 };

        var created = await host.Animals.CreateAnimalAsync(
            new()
            {
                Animal = new() { Dog = new(), ListStartTime = time },
            }
        );

        Assert.Equal((123_456_000, 1000), (created.ListStartTime.Nanos, created.CreateTime.Nanos));
        Assert.Equal(created, await host.Animals.GetAnimalAsync(new() { Id = 1 }));
    }
}
