namespace People;

public class PeopleContext(DbContextOptions options) : DbContext(options)
{
    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<Person>().HasSubclasses();
        modelBuilder.UseProtoHierarchy(this);
    }
}

public static class PeopleApp
{
    public static WebApplication Build(string[] args, Action<DbContextOptionsBuilder> database)
    {
        var builder = WebApplication.CreateBuilder(args);
        builder
            .Services.AddProtoHierarchy<PeopleContext>(database)
            .AddResource<V1.Person, Person>(people => people.NestingDepth(2))
            .AddAllResources();

        var app = builder.Build();
        app.MapHierarchyServices().AllowAnonymous();
        app.MapProtoHierarchy();
        using var context = app.Services.GetRequiredService<IDbContextFactory<PeopleContext>>().CreateDbContext();
        context.Database.EnsureCreated();
        return app;
    }
}
