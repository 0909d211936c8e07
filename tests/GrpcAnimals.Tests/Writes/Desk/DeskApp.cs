using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;
using ProtoHierarchy.Postgres;
using ProtoHierarchy.Sqlite;

namespace GrpcAnimals.Tests.Desk;

/// <summary>An ordinary application. On <see cref="Store.Sqlite"/> and <see cref="Store.Postgres"/> it asks for the shortcuts.</summary>
internal static class DeskApp
{
    public static Task<SampleHost> StartAsync(Store store) => StartAsync<DeskContext>(store);

    /// <summary>It has team 1, whose board 1 has bug 1 and idea 2, and the labels 1 to 3.</summary>
    public static async Task<SampleHost> StartAsync<TContext>(
        Store store,
        Action<ResourceBuilder<Ticket>>? tickets = null,
        Action<HierarchyBuilder, IServiceCollection>? configure = null,
        Action<DbContextOptionsBuilder>? options = null
    )
        where TContext : DeskContext
    {
        var app = SampleHost.Compose<TContext>(
            (services, database) =>
            {
                var hierarchy = services
                    .AddDbContext<TContext>(database, optionsLifetime: ServiceLifetime.Singleton)
                    .AddScoped<DbContext>(scope => scope.GetRequiredService<TContext>())
                    .AddProtoHierarchy<TContext>()
                    .AddResource<V1.Ticket, Ticket>(tickets)
                    .AddResource<V1.Team, Team>()
                    .AddResource<V1.Comment, Comment>()
                    .AddResource<V1.Label, Label>();
                _ = store switch
                {
                    Store.Sqlite => hierarchy.UseSqliteShortcuts(),
                    Store.Postgres => hierarchy.UsePostgresShortcuts(),
                    _ => hierarchy,
                };
                configure?.Invoke(hierarchy, services);
            },
            built => built.MapHierarchyServices().AllowAnonymous()
        );
        var host = await SampleHost.StartAsync(app, store, options);
        await host.UseAsync(
            (DbContext context) => SeedAsync(context, store.IsPostgres() ? TimeSpan.Zero : TimeSpan.FromHours(2))
        );
        return host;
    }

    /// <summary>As the application's own code reads it.</summary>
    public static Task<Ticket> TicketAsync(this SampleHost host, int id = 1) =>
        host.UseAsync(
            (DbContext context) => context.Set<Ticket>().IgnoreQueryFilters().SingleAsync(ticket => ticket.Id == id)
        );

    public static Task<int> ChangeAsync(this SampleHost host, Action<DbContext> change) =>
        host.UseAsync(
            (DbContext context) =>
            {
                change(context);
                return context.SaveChangesAsync();
            }
        );

    private static async Task<int> SeedAsync(DbContext context, TimeSpan offset)
    {
        var time = new DateTimeOffset(2030, 1, 2, 3, 4, 5, offset).AddTicks(7);
        var bug = new Bug
        {
            Title = "first",
            Note = null,
            Due = time,
            Until = DateTime.SpecifyKind(DateTime.MaxValue, DateTimeKind.Utc),
            Card = "4111",
            Password = "secret",
            Contact = new()
            {
                Phone = null,
                Mail = "a@example.org",
                Since = time,
            },
            Weight = 3,
            Trace = "at Main",
        };
        var board = new Board { Tickets = { bug } };
        context.Add(new Team { Boards = { board } });
        context.AddRange(new Label(), new Label(), new Label());
        await context.SaveChangesAsync();
        board.Tickets.Add(
            new Idea
            {
                Title = "second",
                Codes = [1, 2],
                Password = "other",
                Contact = new() { Mail = "b@example.org" },
                Votes = 1,
            }
        );
        return await context.SaveChangesAsync();
    }
}
