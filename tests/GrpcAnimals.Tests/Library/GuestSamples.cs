using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ModelUtils;
using People;
using Places;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>The samples' entities and handlers, on contexts that the library has had no hand in.</summary>
internal static class GuestSamples
{
    public static AppBuilder Places { get; } =
        SampleHost.Compose<PlacesContext>(
            (services, database) =>
                AddPlaces(
                    services.AddDbContext<PlacesContext, PlainPlaces>(options =>
                        database(options.UseModelUtils(TimeProvider.System))
                    )
                ),
            app => app.MapHierarchyServices().AllowAnonymous()
        );

    public static AppBuilder People { get; } =
        SampleHost.Compose<PlainPeople>(
            (services, database) =>
                AddPeople(services.AddDbContext<PlainPeople>(database).AddProtoHierarchy<PlainPeople>()),
            app => app.MapHierarchyServices().AllowAnonymous()
        );

    public static void AddPlaces(IServiceCollection services) =>
        services
            .AddProtoHierarchy<PlacesContext>()
            .AddResource<Places.V1.Place, Place>(places =>
                places
                    .Discriminator("model")
                    .Rename(place => place.Street, "address")
                    .Exclude(place => place.EditorsNote)
            );

    public static HierarchyBuilder AddPeople(HierarchyBuilder hierarchy) =>
        hierarchy
            .AddResource<People.V1.Person, Person>(people => people.NestingDepth(2))
            .AddResource<People.V1.Family, Family>()
            .AddResource<People.V1.Order, Order>()
            .AddResource<People.V1.ClergyStatus, ClergyStatus>();

    internal sealed class PlainPlaces(DbContextOptions<PlainPlaces> options) : PlacesContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder) =>
            modelBuilder.Entity<Place>().HasSubclasses().HasEtag(place => place.Etag);
    }

    internal sealed class PlainPeople(DbContextOptions<PlainPeople> options) : DbContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder) =>
            modelBuilder.Entity<Person>().HasSubclasses();
    }
}
