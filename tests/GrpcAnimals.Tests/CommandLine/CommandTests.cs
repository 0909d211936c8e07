using System.Text.RegularExpressions;

namespace GrpcAnimals.Tests;

public class CommandTests
{
    [Fact]
    public async Task An_animal_goes_through_its_whole_life_and_prints_as_rest_does()
    {
        await using var host = await SharedHost.TakeAsync();
        async Task<string> StoredAfterAsync(string command)
        {
            var printed = Assert.Single((await host.RunAsync($"{command} --json")).Succeeded().Lines);
            var stored = await host.GetAsync("/animals/1");
            Assert.Equal(stored.Text, printed);
            return stored.Stable();
        }

        Assert.Equal(
            """{"class":"Bird","id":1,"age":3,"wing":"big","status":"AVAILABLE"}""",
            await StoredAfterAsync("create bird --age 3 --wing big")
        );
        Assert.Equal(
            """{"class":"Bird","id":1,"name":"@pip","wing":"big","status":"RESERVED"}""",
            await StoredAfterAsync("update 1 --name @pip --clear age --status reserved")
        );
        Assert.Equal(
            """{"class":"Dog","id":1,"name":"@pip","tail":"long","status":"RESERVED"}""",
            await StoredAfterAsync("reclassify 1 DOG --tail long")
        );
        await StoredAfterAsync("get 1");
        await StoredAfterAsync("list --filter \"class = Dog AND name:pip\" --query reserved");
        (await host.RunAsync("delete 1")).Succeeded();
        (await host.RunAsync("get 1")).Failed("There is no animal 1.");
        await StoredAfterAsync("undelete 1");
        (await host.RunAsync("delete 1 --purge")).Succeeded();
        Assert.Empty((await host.RunAsync("list --show-deleted --json")).Succeeded().Out);
    }

    [Fact]
    public async Task Shelters_can_be_managed()
    {
        await using var host = await SharedHost.TakeAsync();

        (await host.RunAsync("shelters create --name North")).Succeeded();
        (await host.RunAsync("shelters update 1 --name South")).Succeeded();
        (await host.RunAsync("create dog --shelter-id 1 --name Rex")).Succeeded();

        Assert.Equal(["id  name", "1   South"], (await host.RunAsync("shelters")).Lines);
        Assert.Contains("Rex", (await host.RunAsync("shelters get 1")).Out);
        (await host.RunAsync("shelters delete 1")).Failed("pass --force");
        (await host.RunAsync("shelters delete 1 --force")).Succeeded();
    }

    [Fact]
    public async Task Tables_print_control_characters_and_markup_harmlessly()
    {
        await using var host = await SharedHost.TakeWithSamplesAsync();
        await host.PatchAsync("/animals/1", """{"name":"[red]x[/]\u001b[2J\n\u202e\u009b"}""").ExpectAsync(200);

        var lines = (await host.RunAsync("list")).Succeeded().Lines.Select(line => Regex.Replace(line, " +", " "));

        Assert.Equal(
            [
                "id class name age status wing tail",
                @"1 Bird [red]x[/]\u001b[2J\n\u202e\u009b 3 AVAILABLE big",
                "2 Dog 8 AVAILABLE long",
            ],
            lines
        );
        Assert.DoesNotMatch(
            "[\u001b\u009b]",
            (await host.RunAsync("get 1")).Out + (await host.RunAsync("get 1 --json")).Out
        );
    }

    [Fact]
    public async Task A_list_searches_skips_and_shows_the_chosen_fields()
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(Store.Memory);
        await host.CreateAsync(
            """{"name":"North","animals":[{"class":"Dog","age":1,"description":"Long ears"}]}""",
            "/shelters"
        );

        var listed = await host.RunAsync("list --filter long --skip 1 --fields description,shelter.name");

        Assert.Equal(
            ["id  class  description  shelter.name", "3   Dog    Long ears    North"],
            listed.Succeeded().Lines
        );
        Assert.Equal(
            """{"count":1}""",
            Assert.Single((await host.RunAsync("stats --shelter-id 1 --json")).Succeeded().Lines)
        );
    }

    [Fact]
    public async Task A_mistake_is_explained_on_stderr()
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(Store.Memory);
        (string Command, string Message)[] mistakes =
        [
            ("create fish", "must be one of Bird, Dog"),
            ("create bird --tail long", "--tail is for a Dog"),
            ("create bird --age 201", "--age must be from 0 to 200"),
            ("update 1", "Give each field"),
            ("create dog --name --json", "--json stands where a value belongs"),
            ("get abc", "as a whole number"),
            ("export -o a.xlsx", "named as neither"),
            ("update 1 --age 1 --etag old", "etag is stale"),
            ("list --filter age>", "position 5"),
            ("export --order-by colour", "--order-by names \"colour\""),
            ("list --colour", "--colour is not a known"),
            ("import nothing.csv", "There is no file nothing.csv."),
            ("list --fields colour", "--fields names \"colour\""),
            ("list --skip -1", "--skip must"),
            ("stats --by colour", "--by has \"colour\""),
            ("stats --measures sum(name)", "--measures has \"sum(name)\", which adds up"),
            ("stats --time-zone Mars", "--time-zone must be a zone"),
        ];

        await Assert.AllAsync(mistakes, async mistake =>
            (await host.RunAsync(mistake.Command)).Failed(mistake.Message)
        );
    }

    [Fact]
    public async Task A_server_that_is_locked_or_is_down_gets_one_line()
    {
        await using var host = await TestHost.StartAsync(Store.Memory, options => options with { ReadKeys = ["r"] });
        using var closed = new System.Net.Sockets.Socket(
            System.Net.Sockets.SocketType.Stream,
            System.Net.Sockets.ProtocolType.Tcp
        );
        closed.Bind(new IPEndPoint(IPAddress.Loopback, 0));

        (await host.RunAsync("list")).Failed("Set ANIMALS_KEY");
        (await host.RunAsync("list --api-key r")).Succeeded();
        var down = await Commands.RunAsync(
            ["delete", "1", "--server", $"127.0.0.1:{((IPEndPoint)closed.LocalEndPoint!).Port}"],
            []
        );

        Assert.DoesNotContain('\n', down.Failed("Start animals-server").Error.TrimEnd());
    }

    [Fact]
    public void A_key_goes_unencrypted_to_another_host_only_with_the_flag()
    {
        // No call is made, so nothing connects.
        static AnimalService.AnimalServiceClient ClientFor(string options)
        {
            using var session = new Cli.Session(new(Stream.Null, TextWriter.Null, TextWriter.Null));
            var root = new System.CommandLine.RootCommand();
            Array.ForEach(session.Options, root.Options.Add);
            session.Begin(root.Parse($"--server animals.invalid:5081 --api-key hush {options}"));
            return session.Animals;
        }

        Assert.Equal(
            "The key would go to animals.invalid unencrypted. Give --server an https:// address or, on a private network that you trust, pass --allow-insecure-credentials.",
            Assert.Throws<Cli.UserException>(() => ClientFor("")).Message
        );
        Assert.NotNull(ClientFor("--allow-insecure-credentials"));
    }

    [Fact]
    public async Task The_REST_port_is_known_for_the_wrong_one_however_soon_it_hangs_up()
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);

        // Its refusal can come before the request is sent or after, and HttpClient throws another exception for each.
        await Parallel.ForAsync(0, 300, new ParallelOptions { MaxDegreeOfParallelism = 8 }, async (_, _) =>
            (await Commands.RunAsync(["delete", "1", "--server", $"{host.Rest}"], [])).Failed("the gRPC port")
        );
    }
}
