extern alias server;

using System.ComponentModel.DataAnnotations;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using ModelUtils;
using ProtoHierarchy;
using ProtoHierarchy.Postgres;
using ProtoHierarchy.Sqlite;
using Messages = server::GrpcAnimals.V1;

namespace GrpcAnimals.Tests.Kennels;

/// <summary>How an application keeps its tenants apart.</summary>
public enum Tenancy
{
    /// <summary>A query filter on a value that the context's constructor takes from the request.</summary>
    Constructor,

    /// <summary>A query filter that reads the request at each query, and shows all to code that has no request.</summary>
    Ambient,

    /// <summary>No filter, and rules.</summary>
    Rules,
}

/// <summary>The animals' API, which has every method, on rows that belong to the tenant in the header X-Tenant.</summary>
internal static class KennelApp
{
    public static AppBuilder Of(Store store, Tenancy tenancy, bool shortcuts = false) =>
        tenancy switch
        {
            Tenancy.Constructor => Of<ConstructorContext>(store, tenancy, shortcuts),
            Tenancy.Ambient => Of<AmbientContext>(store, tenancy, shortcuts),
            _ => Of<OpenContext>(store, tenancy, shortcuts),
        };

    public static string? TenantOf(IHttpContextAccessor http) => http.HttpContext?.Request.Headers["X-Tenant"];

    public static AppBuilder Of<TContext>(
        Store store,
        Tenancy tenancy,
        bool shortcuts = false,
        NamedQuery<Animal>[]? queries = null
    )
        where TContext : OpenContext =>
        SampleHost.Compose<TContext>(
            (services, database) =>
            {
                void Configure(DbContextOptionsBuilder options)
                {
                    database(options.AddInterceptors(new OwnerStamp()).UseModelUtils(TimeProvider.System));
                    if (store != Store.GuestMariaDb && !store.IsMemory())
                    {
                        options.UseChangeLog().UseRevisions<Animal>().UseRevisions<Shelter>();
                    }
                }

                services.AddHttpContextAccessor().AddSingleton<Script>();
                HandlerCode.AddTo(services);
                var hierarchy = store.IsGuest()
                    ? services.AddDbContext<TContext>(Configure).AddProtoHierarchy<TContext>()
                    : services.AddProtoHierarchy<TContext>(Configure);
                services.TryAddScoped<OpenContext>(scope => scope.GetRequiredService<TContext>());
                var kept = new NamedQuery<Animal>("kept").Where(animal => animal.Shelter!.Name == "kept");
                hierarchy
                    .AddResource<Messages.Animal, Animal>(animals =>
                    {
                        animals.Exclude(animal => animal.Owner).NestingDepth(0).Queries(queries ?? [kept]);
                        _ = tenancy == Tenancy.Rules ? animals.Rules<TenantRules<Animal>>() : animals;
                    })
                    .AddResource<Messages.ShelterSummary, Shelter>(shelters =>
                        shelters.Exclude(shelter => shelter.Owner)
                    )
                    .AddResource<Messages.Shelter, Shelter>(shelters =>
                    {
                        shelters.Exclude(shelter => shelter.Owner);
                        _ = tenancy == Tenancy.Rules ? shelters.Rules<TenantRules<Shelter>>() : shelters;
                    });
                hierarchy.MapException<ValidationException>(error => new(ErrorReason.InvalidField, error.Message));
                if (shortcuts)
                {
                    _ = store.IsSqlite() ? hierarchy.UseSqliteShortcuts() : hierarchy.UsePostgresShortcuts();
                }
            },
            app =>
            {
                app.MapHierarchyServices().AllowAnonymous();
            }
        );

    private sealed class OwnerStamp : SaveChangesInterceptor
    {
        public override ValueTask<InterceptionResult<int>> SavingChangesAsync(
            DbContextEventData eventData,
            InterceptionResult<int> result,
            CancellationToken cancellationToken = default
        )
        {
            foreach (
                var entry in eventData
                    .Context!.ChangeTracker.Entries<Owned>()
                    .Where(entry => entry.State == EntityState.Added)
            )
            {
                entry.Entity.Owner ??= TenantOf(new HttpContextAccessor());
            }

            return new(result);
        }
    }
}
