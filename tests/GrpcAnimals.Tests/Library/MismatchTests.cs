using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

public class MismatchTests
{
    [Fact]
    public async Task Start_up_stops_with_every_difference_between_the_proto_and_the_entities()
    {
        var builder = WebApplication.CreateSlimBuilder();
        builder
            .Services.AddProtoHierarchy<Context>(database => Scratch.AllowManyKinds(database.UseSqlite()))
            .AddResource<Places.V1.Place, Place>();
        await using var app = builder.Build();

        var error = Assert.Throws<InvalidOperationException>(() => app.MapHierarchyServices());

        string[] expected =
        [
            "The context must end OnModelCreating with modelBuilder.UseProtoHierarchy(this).",
            "places.v1.Place.address has no mapped property Place.Address.",
            "places.v1.Place.name cannot hold Place.Name: Int32 needs a field of type int32 or int64.",
            "places.v1.Place.open_date cannot hold Place.OpenDate: TimeSpan needs a field of type google.protobuf.Duration. Write: google.protobuf.Duration open_date =",
            "Place.Secret has no field in places.v1.Place. Add: optional string secret =",
            "places.v1.Place.bar has no entity class Bar that derives from Place.",
            "The entity class Museum has no member in the oneof places.v1.Place.kind.",
        ];
        Assert.All(expected, line => Assert.Contains(line, error.Message));
    }

    private class Place
    {
        public Guid Id { get; set; }
        public int Name { get; set; }
        public TimeSpan OpenDate { get; set; }
        public string? Secret { get; set; }
    }

    private sealed class Museum : Place;

    private sealed class Context(DbContextOptions options) : DbContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            modelBuilder.Entity<Place>();
            modelBuilder.Entity<Museum>();
        }
    }
}
