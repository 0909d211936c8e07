using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>Serves the people from a context that a test registers in its own way.</summary>
internal static class PeopleHost
{
    public static Task<SampleHost> StartAsync<TContext>(
        Store store,
        Func<IServiceCollection, Action<DbContextOptionsBuilder>, HierarchyBuilder> register,
        bool makeTables = true
    )
        where TContext : DbContext =>
        SampleHost.StartAsync(
            (args, configure) =>
                SampleHost.Compose<TContext>(
                    (services, database) =>
                    {
                        GuestSamples.AddPeople(register(services, database));
                        HandlerCode.AddTo(services);
                    },
                    app => app.MapHierarchyServices().AllowAnonymous()
                )(makeTables ? args : [.. args, SampleHost.NoTables], configure),
            store
        );
}
