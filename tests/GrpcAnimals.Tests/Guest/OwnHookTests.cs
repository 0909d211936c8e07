using System.ComponentModel.DataAnnotations;
using Grpc.Net.Client;
using GrpcAnimals.Tests.Kennels;
using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Tests;

public class OwnHookTests
{
    [Fact]
    public async Task An_exception_that_the_application_maps_is_its_answer_on_both_protocols()
    {
        await using var host = await StartAsync();
        using var channel = GrpcChannel.ForAddress(host.Grpc);
        var animals = new AnimalService.AnimalServiceClient(channel);

        var refusal = await host.PostAsync("/animals", """{"class":"Dog","name":"rude"}""")
            .ExpectAsync(400, "INVALID_FIELD");
        await animals
            .CreateAnimalAsync(
                new()
                {
                    Animal = new() { Name = "rude", Dog = new() },
                }
            )
            .RefusedAsync(StatusCode.InvalidArgument);

        Assert.Equal("Choose another name.", refusal.Message);
        Assert.Empty((await host.GetAsync("/animals")).Each("id"));
    }

    [Fact]
    public async Task A_hook_sees_that_a_field_which_a_reclassify_adds_had_no_value()
    {
        await using var host = await StartAsync();
        await host.PostAsync("/animals", """{"class":"Dog"}""").ExpectAsync(201);

        var bird = await host.PostAsync("/animals/1:reclassify", """{"class":"Bird","wing":"big"}""").ExpectAsync(200);

        Assert.Equal("from  to big", (string?)bird.Json["name"]);
    }

    private static Task<SampleHost> StartAsync() =>
        SampleHost.StartAsync(KennelApp.Of<Hooked>(Store.GuestSqlite, Tenancy.Ambient), Store.GuestSqlite);

    private sealed class Hooked(DbContextOptions options) : OpenContext(options)
    {
        public override Task<int> SaveChangesAsync(CancellationToken cancellationToken = default)
        {
            foreach (var entry in ChangeTracker.Entries<Kennels.Bird>())
            {
                entry.Entity.Name = $"from {entry.Property(bird => bird.Wing).OriginalValue} to {entry.Entity.Wing}";
            }

            return Set<Kennels.Animal>().Local.Any(animal => animal.Name == "rude")
                ? throw new ValidationException("Choose another name.")
                : base.SaveChangesAsync(cancellationToken);
        }
    }
}
