extern alias server;

using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using ModelUtils;
using ProtoHierarchy;
using ProtoHierarchy.Postgres;
using ProtoHierarchy.Sqlite;

namespace GrpcAnimals.Tests;

/// <summary>Serves the Animals proto from one of the awkward models, with a clock that stands still.</summary>
internal static class AwkwardApp
{
    public static AppBuilder Build<TContext>(Store store, SqliteShortcuts? shortcuts)
        where TContext : DbContext =>
        SampleHost.Compose<TContext>(
            (services, database) =>
            {
                var clock = new FakeTimeProvider();
                HandlerCode.AddTo(services.AddSingleton<TimeProvider>(clock));
                var hierarchy = store.IsGuest()
                    ? services
                        .AddDbContext<TContext>(
                            options => database(options.UseModelUtils(clock)),
                            optionsLifetime: ServiceLifetime.Singleton
                        )
                        .AddProtoHierarchy<TContext>()
                    : services.AddProtoHierarchy<TContext>(database);
                hierarchy
                    .AddResource<server::GrpcAnimals.V1.Animal, Awkward.Animal>(animals =>
                        animals
                            .Exclude(animal => animal.Tag)
                            .Exclude(animal => animal.HomeId)
                            .NestingDepth(0)
                            .UpsertBy(animal => animal.ExternalId)
                    )
                    .AddResource<server::GrpcAnimals.V1.ShelterSummary, Awkward.Shelter>();
                _ =
                    shortcuts is null ? hierarchy
                    : store.IsSqlite() ? hierarchy.UseSqliteShortcuts(shortcuts.Value)
                    : hierarchy.UsePostgresShortcuts();
                services.AddScoped<DbContext>(scope => scope.GetRequiredService<TContext>());
            },
            app => app.MapHierarchyServices().AllowAnonymous()
        );
}
