using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.Extensions.DependencyInjection;
using ModelUtils;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>Contexts whose tables or database depend on the caller's tenant.</summary>
public class TenantContextTests
{
    [Fact]
    public async Task A_model_for_each_tenant_gives_each_its_own_tables()
    {
        await using var host = await PeopleHost.StartAsync<TablePerTenant>(
            Store.GuestSqlite,
            (services, database) =>
                services
                    .AddHttpContextAccessor()
                    .AddDbContext<TablePerTenant>(options =>
                        database(options.ReplaceService<IModelCacheKeyFactory, ModelPerTenant>())
                    )
                    .AddProtoHierarchy<TablePerTenant>(),
            makeTables: false
        );
        foreach (var tenant in new[] { "north", "south" })
        {
            HandlerCode.Around(host, async (TablePerTenant context, Func<Task> call) =>
            {
                await context.Database.ExecuteSqlRawAsync(context.Database.GenerateCreateScript());
                await call();
            });
            await host.PostAsync(
                    "/families",
                    $$"""{"members":[{"class":"Person","firstName":"{{tenant}}"}]}""",
                    $"X-Tenant: {tenant}"
                )
                .ExpectAsync(201);
        }

        await host.PostAsync("/people/1:reclassify", """{"class":"Clergy"}""", "X-Tenant: south").ExpectAsync(200);

        Assert.Equal(
            """{"id":1,"members":[{"class":"Person","id":1,"firstName":"north","familyId":1}]}""",
            (await host.GetAsync("/families/1", "X-Tenant: north")).Stable()
        );
        Assert.Equal(
            ["Clergy"],
            (await host.GetAsync("/people?filter=firstName=south", "X-Tenant: south")).Each("class")
        );
    }

    [Fact]
    public async Task A_context_that_needs_a_tenant_to_exist_gives_each_its_own_database()
    {
        using var folder = new Scratch();
        await using var host = await PeopleHost.StartAsync<FilePerTenant>(
            Store.GuestSqlite,
            (services, _) =>
                services
                    .AddHttpContextAccessor()
                    .AddDbContext<FilePerTenant>(
                        (scope, options) =>
                        {
                            var tenant = Kennels.KennelApp.TenantOf(scope.GetRequiredService<IHttpContextAccessor>())
                                ?? throw new InvalidOperationException("No tenant.");
                            Scratch.AllowManyKinds(
                                options.UseSqlite($"Data Source={folder.PathOf(tenant)};Pooling=false")
                            );
                        }
                    )
                    .AddProtoHierarchy<FilePerTenant>(),
            makeTables: false
        );
        foreach (var tenant in new[] { "north", "south" })
        {
            HandlerCode.Around(host, async (FilePerTenant context, Func<Task> call) =>
            {
                await context.Database.EnsureCreatedAsync();
                await call();
            });
            await host.PostAsync("/people", $$"""{"class":"Person","firstName":"{{tenant}}"}""", $"X-Tenant: {tenant}")
                .ExpectAsync(201);
        }

        Assert.Equal(["south"], (await host.GetAsync("/people", "X-Tenant: south")).Each("firstName"));
    }

    /// <summary>Its constructor counts on a request, as many do.</summary>
    private sealed class TablePerTenant(DbContextOptions<TablePerTenant> options, IHttpContextAccessor http)
        : DbContext(options)
    {
        public string Tenant { get; } = $"{http.HttpContext!.Request.Headers["X-Tenant"]}";

        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            modelBuilder.Entity<People.Person>().HasSubclasses();
            foreach (var type in modelBuilder.Model.GetEntityTypes().Where(type => type.BaseType is null))
            {
                type.SetTableName($"{Tenant}_{type.ShortName()}");
            }
        }
    }

    private sealed class FilePerTenant(DbContextOptions<FilePerTenant> options) : DbContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder) =>
            modelBuilder.Entity<People.Person>().HasSubclasses();

        private sealed class Factory : Microsoft.EntityFrameworkCore.Design.IDesignTimeDbContextFactory<FilePerTenant>
        {
            public FilePerTenant CreateDbContext(string[] args)
            {
                var options = new DbContextOptionsBuilder<FilePerTenant>().UseSqlite();
                Scratch.AllowManyKinds(options);
                return new(options.Options);
            }
        }
    }

    private sealed class ModelPerTenant : IModelCacheKeyFactory
    {
        public object Create(DbContext context, bool designTime) => (((TablePerTenant)context).Tenant, designTime);
    }
}
