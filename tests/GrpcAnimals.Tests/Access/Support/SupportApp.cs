using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Time.Testing;
using ModelUtils;
using ProtoHierarchy;

namespace GrpcAnimals.Tests.Support;

/// <summary>A support desk with tenants, sign-ins, policies and rules. Agents are for the staff, and so are writes of labels.</summary>
internal static class SupportApp
{
    public const string Ann = "X-User: ann north";
    public const string Bob = "X-User: bob north";
    public const string Staff = "X-User: sam north staff";
    public const string Boss = "X-User: kim north staff boss";

    public static void UsualPolicies(HierarchyEndpoints services)
    {
        services.RequireAuthorization();
        services.For<Agent>().RequireAuthorization("staff");
        services.For<Label>(StandardMethods.Writes).RequireAuthorization("staff");
    }

    /// <summary>
    /// Ann has bug 1 and Bob idea 2, which are public, and Bob idea 3, which is not. All have agent 1, team 1 and
    /// label 1, and are escalated to team 2. Label 2 is unused.
    /// </summary>
    public static async Task<SampleHost> StartAsync(
        Store store = Store.GuestSqlite,
        Action<HierarchyEndpoints>? policies = null,
        Action<FieldAccess<Ticket>>? fields = null
    )
    {
        var host = await StartEmptyAsync(store, policies, fields);
        await host.UseAsync(
            async (DbContext context) =>
            {
                var (agent, label) = (
                    new Agent
                    {
                        Name = "Al",
                        Salary = 10,
                        Tenant = "north",
                    },
                    new Label { Tenant = "north" }
                );
                var (team, above) = (new Team { Tenant = "north" }, new Team { Tenant = "north" });
                Ticket[] tickets =
                [
                    new Bug { Owner = "ann", Trace = "at Main" },
                    new Idea { Owner = "bob" },
                    new Idea { Owner = "bob" },
                ];
                foreach (var (index, ticket) in tickets.Index())
                {
                    (ticket.Tenant, ticket.Note, ticket.Cost, ticket.Priority, ticket.IsPublic) = (
                        "north",
                        "secret",
                        30 - index,
                        1,
                        index < 2
                    );
                    (ticket.Assignee, ticket.Team, ticket.Escalation) = (agent, team, above);
                    ticket.Contact = new() { Mail = "a@example.org", Phone = "555" };
                    ticket.Labels.Add(label);
                }

                foreach (
                    var row in new TenantRow[]
                    {
                        agent,
                        label,
                        team,
                        above,
                        new Label { Tenant = "north" },
                    }.Concat(tickets)
                )
                {
                    context.Add(row);
                    await context.SaveChangesAsync();
                }

                return true;
            }
        );
        return host;
    }

    public static Task<SampleHost> StartEmptyAsync(
        Store store,
        Action<HierarchyEndpoints>? policies = null,
        Action<FieldAccess<Ticket>>? fields = null
    ) =>
        SampleHost.StartAsync(
            SampleHost.Compose<SupportContext>(
                (services, database) =>
                {
                    services
                        .AddHttpContextAccessor()
                        .AddScoped<Visitor>()
                        .AddScoped<DbContext>(scope => scope.GetRequiredService<SupportContext>());
                    services.AddDataProtection().UseEphemeralDataProtectionProvider();
                    services
                        .AddAuthentication("X-User")
                        .AddScheme<AuthenticationSchemeOptions, HeaderSignIn>("X-User", null)
                        .AddScheme<AuthenticationSchemeOptions, HeaderSignIn>("X-Partner", null);
                    services.AddAuthorizationBuilder().AddPolicy("staff", policy => policy.RequireRole("staff"));
                    _ = fields is null ? services : services.AddSingleton(new OtherFieldRules(fields));
                    services
                        .AddDbContext<SupportContext>(options =>
                            database(options.UseModelUtils(new FakeTimeProvider()))
                        )
                        .AddProtoHierarchy<SupportContext>()
                        .AddResource<V1.Ticket, Ticket>(tickets =>
                            tickets
                                .Rules<TicketRules>()
                                .Queries(new NamedQuery<Ticket>("dear").OrderBy(ticket => ticket.Cost))
                        )
                        .AddResource<V2.Agent, Agent>()
                        .AddResource<V1.Agent, Agent>(agents =>
                            agents.Exclude(agent => agent.Tenant).Rules<AgentRules>()
                        )
                        .AddResource<V1.Team, Team>(teams => teams.Exclude(team => team.Tenant))
                        .AddResource<V1.Label, Label>(labels => labels.Exclude(label => label.Tenant));
                },
                app =>
                {
                    (policies ?? UsualPolicies)(app.MapHierarchyServices());
                    app.MapProtoHierarchy();
                    app.MapHierarchyBrowser();
                }
            ),
            store
        );

    /// <summary>The keys of an answer's object, with spaces between.</summary>
    public static string Keys(this Answer answer) =>
        string.Join(' ', answer.Expect(200).Json.AsObject().Select(pair => pair.Key));

    public static Metadata AsMetadata(string header) => new() { { header.Split(": ")[0], header.Split(": ")[1] } };
}
