namespace GrpcAnimals.Tests;

public class BadQueryTests
{
    [Theory]
    [InlineData("colour = red", "position 1: \"colour\" is not a field. The fields are: class, id, name, age")]
    [InlineData("age = old", "position 7: age must be a whole number")]
    [InlineData("name = “Pip”", "position 8: expected a value")]
    [InlineData("age >", "position 6: expected a value")]
    [InlineData("(age = 1", "position 9: expected a closing parenthesis")]
    [InlineData("age = 1)", "position 8: expected AND, OR or the end")]
    [InlineData("age = 1 and age = 2", "position 9: AND, OR and NOT are upper case")]
    [InlineData("age ~ 3", "position 5: ~ is not one of = !=")]
    [InlineData("name = Big Ben", "position 12: text with spaces needs quotes")]
    [InlineData("hasMore", "position 1: hasMore is a field, so write hasMore = true")]
    [InlineData("a b c d e f g h i j k l m n o p q", "position 33: a filter searches for at most 16")]
    [InlineData("name = \"rex", "position 12: expected a closing \"")]
    [InlineData("name = \"\\q\"", "position 9: a backslash must be followed")]
    [InlineData("name > null", "position 8: null takes only = and !=")]
    [InlineData("class = Fish", "position 9: class must be one of Animal, Bird, Dog")]
    [InlineData("class < Dog", "position 7: class takes only")]
    [InlineData("status = LOST", "position 10: status must be one of AVAILABLE, RESERVED, ADOPTED")]
    [InlineData("createTime > 2030", "position 14: createTime must be a time")]
    public async Task A_bad_filter_is_refused_with_its_position(string filter, string message)
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);

        var error = await host
            .Animals.ListAnimalsAsync(new() { Filter = filter })
            .RefusedAsync(StatusCode.InvalidArgument, "filter");

        Assert.Contains(message, error.Status.Detail);
    }

    [Theory]
    [InlineData("colour", "not a field")]
    [InlineData("age up", "asc or desc")]
    [InlineData("age,,name", "asc or desc")]
    [InlineData("age, age desc", "twice")]
    [InlineData("a,b,c,d,e,f,g,h,i", "more than 8")]
    public async Task A_bad_order_is_refused(string orderBy, string message)
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);

        Assert.Contains(message, (await host.GetAsync($"/animals?orderBy={orderBy}").RefusedAsync("orderBy")).Message);
    }

    [SkippableTheory, Stores]
    public async Task The_largest_queries_run_and_larger_ones_are_refused(Store store)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(store);
        static string Repeat(string text, int count) => string.Concat(Enumerable.Repeat(text, count));
        const string Order = "orderBy=name,wing desc,status,hasMore,tail,class,listEndTime,age&pageSize=1";
        string[] largest =
        [
            Repeat("age>0 ", 682),
            Repeat("wing!=a* OR ", 340) + "id>0",
            Repeat("-(age<1 OR ", 32) + "id>0" + Repeat(")", 32),
            Repeat(
                "(id>0 age>0 id>0 id>0 id>0 id>0 id>0 id>0 id>0 id>0 id>0 id>0 id>0 id>0 id>0 id>0 id>0 id<0 OR ",
                32
            )
                + "id>0"
                + Repeat(")", 32),
        ];

        foreach (var filter in largest)
        {
            Assert.Equal(
                ["1", "2"],
                await host.PageThroughAsync(
                    $"/animals?{Order}&showTotalSize=true&filter={Uri.EscapeDataString(filter)}"
                )
            );
        }

        await host.GetAsync($"/animals?filter={Repeat("age>0 ", 683)}x").RefusedAsync("filter");
        await host.GetAsync($"/animals?filter={Repeat("(", 33)}id>0{Repeat(")", 33)}").RefusedAsync("filter");
        await host.GetAsync($"/animals?filter={Repeat("-", 4000)}id>0").RefusedAsync("filter");
        await host
            .Animals.ListAnimalsAsync(new() { Filter = Repeat("(", 1_000_000) })
            .RefusedAsync(StatusCode.InvalidArgument, "filter");
    }
}
