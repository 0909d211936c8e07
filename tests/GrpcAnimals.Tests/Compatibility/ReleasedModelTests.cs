using System.Diagnostics;

namespace GrpcAnimals.Tests;

/// <summary>What the Places sample, whose model calls UseProtoHierarchy, wrote in each format of stored data.</summary>
public class ReleasedModelTests
{
    [SkippableTheory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Rows_request_ids_and_page_tokens_open_whole_and_take_concurrent_writes(int format)
    {
        var program = Released.OfFormat(format).Places;
        var scratch = new Scratch();
        const string List = "/places?pageSize=2&orderBy=inspectTime desc, slicePrice";
        Task<Answer[]> CreateAllAsync(RestHost host) =>
            Task.WhenAll(
                PlacesTests.Bodies.Select((body, index) => host.CreateAsync(body, $"/places?requestId={index}"))
            );
        Answer[] created;
        string next;
        Answer second;
        using (var before = await Places.StartAsync(program, scratch))
        {
            created = await CreateAllAsync(before);
            next = $"{List}&pageToken={(await before.GetAsync(List))["nextPageToken"]}";
            second = await before.GetAsync(next).ExpectAsync(200);
            await before
                .DeleteAsync(
                    $"/places/{(await before.CreateAsync(PlacesTests.Bodies[0], "/places?requestId=gone"))["id"]}"
                )
                .ExpectAsync(204);
        }

        // The log of a killed program holds its last writes.
        foreach (var file in Directory.GetFiles(scratch.Folder, "places.db*"))
        {
            File.Move(file, scratch.Setting + Path.GetFileName(file)["places.db".Length..]);
        }

        await using var after = await SampleHost.StartAsync(SampleHost.PlacesOn(Store.Sqlite), scratch);

        Assert.Equal(
            created.Select(answer => answer.Text),
            (await CreateAllAsync(after)).Select(answer => answer.Text)
        );
        Assert.Equal(second.Text, (await after.GetAsync(next)).Text);
        Assert.Contains(
            "Idempotent-Replayed",
            (await after.CreateAsync(PlacesTests.Bodies[0], "/places?requestId=gone")).Headers
        );
        await after.GetAsync("/").ExpectAsync(302);
        await after.GetAsync("/nothing").ExpectAsync(404, "ROUTE_NOT_FOUND");

        var path = $"/places/{created[1]["id"]}";
        string[] changes = ["""{"address":"a"}""", """{"capacity":1}""", """{"latitude":2}"""];
        await Task.WhenAll(
            Enumerable
                .Range(0, 300)
                .Select(index =>
                    index % 2 == 0
                        ? after.CreateAsync(PlacesTests.Bodies[0], $"/places?requestId=n{index / 4}")
                        : after.PatchAsync(path, changes[index % 3]).ExpectAsync(200)
                )
        );

        Assert.Equal(5 + 75, (await after.PageThroughAsync("/places?")).Count);
        Assert.Equal(
            """{"model":"Restaurant","name":"diner","address":"a","latitude":2,"servesHotDogs":true,"capacity":1}""",
            (await after.GetAsync(path)).Stable()
        );
    }

    private sealed class Places(Process process, Uri address) : RestHost, IDisposable
    {
        public override Uri Rest => address;

        public override Uri Grpc => throw new NotSupportedException();

        public static async Task<Places> StartAsync(string[] program, Scratch scratch)
        {
            var process = Shell.Start(
                scratch.Folder,
                [
                    .. program,
                    "--urls=http://127.0.0.1:0",
                    "--Logging:LogLevel:Microsoft.EntityFrameworkCore=None",
                    "--Logging:LogLevel:Microsoft.AspNetCore=None",
                ],
                ("LC_ALL", "C")
            );
            while (await process.StandardOutput.ReadLineAsync() is { } line)
            {
                if (line.Split("Now listening on: ") is [_, var address])
                {
                    _ = process.StandardOutput.ReadToEndAsync();
                    return new(process, new(address));
                }
            }

            throw new InvalidOperationException(await process.StandardError.ReadToEndAsync());
        }

        public void Dispose()
        {
            process.Kill();
            process.WaitForExit();
            process.Dispose();
        }
    }
}
