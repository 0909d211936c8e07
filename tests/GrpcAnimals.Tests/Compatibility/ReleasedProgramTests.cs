using System.Diagnostics;

namespace GrpcAnimals.Tests;

/// <summary>The Places sample as it was released, not built again, with this version's libraries put in place of its own.</summary>
public class ReleasedProgramTests
{
    [SkippableFact]
    public async Task It_reads_what_it_wrote_before_and_keeps_its_promises_under_concurrent_writes()
    {
        var released = Released.PlacesFolder;
        using var scratch = new Scratch();
        var upgraded = Directory.CreateDirectory(scratch.PathOf("upgraded")).FullName;
        (await Shell.RunAsync(".", ["cp", "-r", $"{released}/.", upgraded])).Succeeded();
        foreach (var library in new[] { "ProtoHierarchy.dll", "ProtoHierarchy.FlatJson.dll", "ModelUtils.dll" })
        {
            File.Copy(
                Path.Combine(AppContext.BaseDirectory, library),
                Path.Combine(upgraded, library),
                overwrite: true
            );
        }

        const string List = "/places?pageSize=2&orderBy=inspectTime desc, slicePrice";
        Task<Answer[]> CreateAllAsync(RestHost host) =>
            Task.WhenAll(
                PlacesTests.Bodies.Select((body, index) => host.CreateAsync(body, $"/places?requestId={index}"))
            );
        Answer[] created;
        string next;
        Answer second;
        using (var before = await Places.StartAsync(released, scratch))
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

        using var after = await Places.StartAsync(upgraded, scratch);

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

        public static async Task<Places> StartAsync(string program, Scratch scratch)
        {
            var process = Shell.Start(
                scratch.Folder,
                [
                    "dotnet",
                    Path.Combine(program, "Places.dll"),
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
