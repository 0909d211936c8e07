namespace GrpcAnimals.Tests;

public class ChangeCommandTests
{
    [Fact]
    public async Task History_is_a_table_in_which_text_stays_text()
    {
        await using var host = await SharedHost.TakeWithSamplesAsync();
        await host.PatchAsync("/animals/1", """{"age":4,"name":"a\u001b[2Jb"}""").ExpectAsync(200);
        await host.DeleteAsync("/animals/1").ExpectAsync(204);

        var (table, json) = (await host.RunAsync("history 1"), await host.RunAsync("history 1 --json"));

        Assert.Equal(
            [
                "time caller action field before after",
                "2030-01-01 00:00:00Z delete deleteTime 2030-01-01T00:00:00Z",
                @"2030-01-01 00:00:00Z update name a\u001b[2Jb",
                "age 3 4",
            ],
            table
                .Succeeded()
                .Lines.Take(4)
                .Select(line => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries)))
        );
        Assert.Equal(["DELETE", "UPDATE", "CREATE"], json.Show("action"));
        (await host.RunAsync("history 9")).Failed("There is no animal 9.");
    }

    [Fact]
    public async Task Watch_prints_each_change_at_once_through_a_pipe()
    {
        await using var host = await TestHost.StartWithSamplesAsync();
        using var watch = Shell.Start(
            host.Scratch.Folder,
            [.. Shell.Built("animals"), "watch", "--filter", "age > 5", "--server", $"{host.Grpc}"],
            []
        );
        Task<string?> NextAsync() => watch.StandardOutput.ReadLineAsync().WaitAsync(TimeSpan.FromMinutes(1));
        try
        {
            Assert.Equal(
                ("changed  2  Dog  age=8  status=AVAILABLE  tail=long", "current"),
                (await NextAsync(), await NextAsync())
            );
            await host.PatchAsync("/animals/2", """{"age":1}""").ExpectAsync(200);
            Assert.Equal("removed  2", await NextAsync());
        }
        finally
        {
            watch.Kill();
        }
    }
}
