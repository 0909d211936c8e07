namespace Places;

public class PlacesContext(DbContextOptions options) : DbContext(options)
{
    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<Place>().HasSubclasses().HasEtag(place => place.Etag);
        modelBuilder.UseProtoHierarchy(this);
    }
}

public static class PlacesApp
{
    public static WebApplication Build(string[] args, Action<DbContextOptionsBuilder> database)
    {
        var builder = WebApplication.CreateBuilder(args);
        builder
            .Services.AddProtoHierarchy<PlacesContext>(database)
            .AddResource<V1.Place, Place>(places =>
                places
                    .Discriminator("model")
                    .Rename(place => place.Street, "address")
                    .Exclude(place => place.EditorsNote)
            );

        var app = builder.Build();
        app.MapHierarchyServices().AllowAnonymous();
        app.MapProtoHierarchy();
        using var context = app.Services.GetRequiredService<IDbContextFactory<PlacesContext>>().CreateDbContext();
        context.Database.EnsureCreated();
        return app;
    }
}
