using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace GrpcAnimals.Tests;

/// <summary>The short cuts on SQLite must not hide a write from the application's own code.</summary>
public class SaveHookTests
{
    [Fact]
    public async Task What_a_save_interceptor_changes_is_stored()
    {
        await using var host = await SampleHost.StartAsync(Places.PlacesApp.Build, Store.Sqlite, options =>
            options.AddInterceptors(new CopyName())
        );

        var id = (await host.CreateAsync("""{"model":"Bar","name":"a"}""", "/places"))["id"];
        await host.PatchAsync($"/places/{id}", """{"name":"b"}""").ExpectAsync(200);

        Assert.Equal("b street", (await host.GetAsync($"/places/{id}"))["address"]);
    }

    [Fact]
    public async Task A_command_interceptor_sees_every_write()
    {
        var commands = new Commands();
        await using var host = await SampleHost.StartAsync(Places.PlacesApp.Build, Store.Sqlite, options =>
            options.AddInterceptors(commands)
        );

        var id = (await host.CreateAsync("""{"model":"Bar","name":"a"}""", "/places"))["id"];
        await host.PatchAsync($"/places/{id}", """{"name":"b"}""").ExpectAsync(200);

        Assert.Equal(["INSERT", "SELECT", "UPDATE"], commands.Verbs);
    }

    [Fact]
    public async Task A_write_that_the_database_refuses_fails_alone()
    {
        await using var host = await TestHost.StartAsync();
        await using var database = host.Scratch.Open();
        await database.Database.ExecuteSqlAsync($"CREATE UNIQUE INDEX OneOfEachName ON Animals (Name)");
        await host.CreateAsync("""{"class":"Dog","name":"taken"}""");

        var answers = await Task.WhenAll(
            Enumerable
                .Range(0, 40)
                .Select(index =>
                    host.PostAsync(
                        "/animals:batchCreate",
                        $$"""{"animals":[{"class":"Dog"},{"class":"Dog","name":"{{(index % 4 == 0 ? "taken" : index)}}"}]}"""
                    )
                )
        );

        Assert.Equal(
            Enumerable.Range(0, 40).Select(index => index % 4 == 0 ? 409 : 200),
            answers.Select(answer => answer.Status)
        );
        Assert.Equal("61", (await host.GetAsync("/animals?showTotalSize=true"))["totalSize"]);
    }

    private sealed class CopyName : SaveChangesInterceptor
    {
        public override ValueTask<InterceptionResult<int>> SavingChangesAsync(
            DbContextEventData eventData,
            InterceptionResult<int> result,
            CancellationToken cancellationToken = default
        )
        {
            foreach (var entry in eventData.Context!.ChangeTracker.Entries<Places.Place>())
            {
                entry.Entity.Street = $"{entry.Entity.Name} street";
            }

            return new(result);
        }
    }

    private sealed class Commands : DbCommandInterceptor
    {
        public List<string> Verbs { get; } = [];

        public override ValueTask<InterceptionResult<DbDataReader>> ReaderExecutingAsync(
            DbCommand command,
            CommandEventData eventData,
            InterceptionResult<DbDataReader> result,
            CancellationToken cancellationToken = default
        )
        {
            Verbs.Add(command.CommandText[..6]);
            return new(result);
        }
    }
}
