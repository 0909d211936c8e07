using System.Linq.Expressions;
using GrpcAnimals.Tests.Support;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using ProtoHierarchy;

namespace GrpcAnimals.Tests.Board;

/// <summary>A board of cards with tenants and rules, whose context logs its changes and keeps the cards' revisions.</summary>
internal static class BoardApp
{
    public const string Ann = "X-User: ann north";
    public const string Bob = "X-User: bob north";
    public const string Eve = "X-User: ann south";

    public static Task<SampleHost> StartAsync(Store store, Action<DbContextOptionsBuilder>? map = null) =>
        SampleHost.StartAsync(Build(), store, map);

    public static AppBuilder Build(
        Func<DbContextOptionsBuilder, DbContextOptionsBuilder>? changes = null,
        Action<HierarchyEndpoints>? policies = null
    ) =>
        SampleHost.Compose<BoardContext>(
            (services, database) =>
            {
                services
                    .AddHttpContextAccessor()
                    .AddScoped<Visitor>()
                    .AddScoped<DbContext>(scope => scope.GetRequiredService<BoardContext>());
                services.AddSingleton<TimeProvider>(new FakeTimeProvider(new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero)));
                services.AddDataProtection().UseEphemeralDataProtectionProvider();
                services
                    .AddAuthorization()
                    .AddAuthentication("X-User")
                    .AddScheme<AuthenticationSchemeOptions, HeaderSignIn>("X-User", null);
                services
                    .AddDbContext<BoardContext>(options =>
                    {
                        database(options);
                        (changes ?? (own => own.UseChangeLog().UseRevisions<Card>()))(options);
                    })
                    .AddProtoHierarchy<BoardContext>()
                    .AddResource<V1.Card, Card>(cards => cards.Rules<CardRules>())
                    .AddResource<V1.Lane, Lane>()
                    .AddResource<V1.Tag, Tag>();
            },
            app =>
            {
                (policies ?? (services => services.RequireAuthorization()))(app.MapHierarchyServices());
                app.MapProtoHierarchy();
                app.MapPost("/own/{id}/{title}", (int id, string title, BoardContext context) =>
                {
                    context.Cards.Single(card => card.Id == id).Title = title;
                    return context.SaveChanges();
                });
            }
        );

    public static FakeTimeProvider Clock(this SampleHost host) =>
        (FakeTimeProvider)host.App.Services.GetRequiredService<TimeProvider>();

    /// <summary>Saves as the application's own code would, outside any request.</summary>
    public static Task<int> SaveAsync(this SampleHost host, Action<DbContext> change) =>
        host.UseAsync(
            (DbContext context) =>
            {
                change(context);
                return context.SaveChangesAsync();
            }
        );
}

/// <summary>One rule reads another table in its SQL, and one reads it first.</summary>
internal sealed class CardRules(Visitor visitor, BoardContext context) : ResourceRules<Card>
{
    private bool _isManager;

    public override Expression<Func<Card, bool>> Visible =>
        card =>
            card.Owner == null
            || card.Owner == visitor.Name
            || context.Set<Share>().Any(share => share.Owner == card.Owner && share.With == visitor.Name);

    public override async Task PrepareAsync(CancellationToken cancellationToken) =>
        _isManager = await context.Set<Manager>().AnyAsync(manager => manager.Name == visitor.Name, cancellationToken);

    public override void Limit(FieldAccess<Card> fields)
    {
        if (!_isManager)
        {
            fields
                .Hide(card => card.Note)
                .Hide(card => card.Place!.Door)
                .Hide((Defect defect) => defect.Trace, unless: defect => defect.Owner == visitor.Name);
        }
    }
}
