using Grpc.Reflection.V1;
using GrpcAnimals.Tests.Support;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;
using static GrpcAnimals.Tests.Support.SupportApp;

namespace GrpcAnimals.Tests;

/// <summary>A policy is asked for at start-up, and holds on every path to its resource.</summary>
public class PolicyTests
{
    [Fact]
    public async Task Start_up_stops_for_a_method_of_which_nothing_says_who_may_call_it()
    {
        var error = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            StartEmptyAsync(Store.GuestMemory, services =>
            {
                services.For(StandardMethods.Reads).AllowAnonymous();
                services.For(StandardMethods.Create | StandardMethods.Update).RequireAuthorization();
            })
        );

        Assert.Contains("support.v1.TeamService.DeleteTeam", error.Message);
        Assert.DoesNotContain("GetTeam", error.Message);
        Assert.Contains("app.MapHierarchyServices().RequireAuthorization();", error.Message);
    }

    [Fact]
    public async Task Start_up_stops_for_a_policy_that_nothing_would_enforce()
    {
        var build = SampleHost.Compose<GuestSamples.PlainPeople>(
            (services, database) =>
                GuestSamples.AddPeople(
                    services
                        .AddDbContext<GuestSamples.PlainPeople>(database)
                        .AddProtoHierarchy<GuestSamples.PlainPeople>()
                ),
            app => app.MapHierarchyServices().RequireAuthorization()
        );

        var error = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            SampleHost.StartAsync(build, Store.GuestMemory)
        );

        Assert.Contains("AddAuthorization()", error.Message);
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task Opening_all_methods_leaves_those_with_a_policy_closed(bool opensFirst)
    {
        await using var host = await StartEmptyAsync(Store.GuestMemory, services =>
        {
            _ = opensFirst ? services.AllowAnonymous() : services;
            services.For<Agent>().RequireAuthorization("staff");
            services.For<Agent>(StandardMethods.List).AllowAnonymous();
            _ = opensFirst ? services : services.AllowAnonymous();
        });

        await host.GetAsync("/teams").ExpectAsync(200);
        await host.GetAsync("/agents").ExpectAsync(200);
        await host.GetAsync("/agents/1").ExpectAsync(401);
    }

    [Fact]
    public async Task What_describes_the_services_is_no_more_open_than_they_are()
    {
        await using var host = await StartEmptyAsync(Store.GuestMemory);
        using var channel = host.Channel();
        async Task<StatusCode> ReflectAsync(string caller)
        {
            using var call = new ServerReflection.ServerReflectionClient(channel).ServerReflectionInfo(
                AsMetadata(caller)
            );
            try
            {
                // A write that crosses the refusal would hide its status.
                await (
                    caller == Staff ? call.RequestStream.WriteAsync(new() { ListServices = "" }) : Task.CompletedTask
                );
                return await call.ResponseStream.MoveNext().WaitAsync(TimeSpan.FromMinutes(1))
                    ? StatusCode.OK
                    : StatusCode.Unknown;
            }
            catch (RpcException error)
            {
                return error.StatusCode;
            }
        }

        await host.GetAsync("/openapi.json").ExpectAsync(401);
        await host.GetAsync("/browse/model.json").ExpectAsync(401);
        await host.GetAsync("/openapi.json", Ann).ExpectAsync(403);
        await host.GetAsync("/openapi.json", Staff).ExpectAsync(200);
        Assert.DoesNotMatch(
            "salary|AgentService|CreateLabel|trace|phone",
            (await host.GetAsync("/browse/model.json", Ann).ExpectAsync(200)).Text
        );
        Assert.Matches("salary", (await host.GetAsync("/browse/model.json", Boss)).Text);
        Assert.Equal(
            [StatusCode.Unauthenticated, StatusCode.PermissionDenied, StatusCode.OK],
            [await ReflectAsync("X-Other: none"), await ReflectAsync(Ann), await ReflectAsync(Staff)]
        );
    }

    [Fact]
    public async Task A_resource_that_the_caller_may_not_get_is_not_got_through_another()
    {
        await using var host = await StartAsync();
        using var channel = host.Channel();

        var own = await host.GetAsync("/tickets/1", Ann);

        Assert.Equal(("1", null), (own["assigneeId"], own["assignee"]));
        Assert.Equal("Al", (string?)(await host.GetAsync("/tickets/1", Staff)).Json["assignee"]!["name"]);
        foreach (
            var query in new[]
            {
                "filter=assignee.salary > 9",
                "filter=NOT assignee:*",
                "orderBy=assignee.name",
                "assigneeId=1",
                "assigneeId=99",
                "filter=team.tickets.assignee.name = Al",
            }
        )
        {
            await host.GetAsync($"/tickets?{query}", Ann).ExpectAsync(403, "PERMISSION_DENIED");
        }

        await new Support.V1.TicketService.TicketServiceClient(channel)
            .ListTicketsAsync(new() { OrderBy = "assignee.name" }, AsMetadata(Ann))
            .RefusedAsync(StatusCode.PermissionDenied, "order_by");
        await host.PatchAsync("/tickets/1", """{"assigneeId":99}""", Ann).ExpectAsync(403, "PERMISSION_DENIED");
        await host.PutAsync("/tickets/1", own.Text, Ann).ExpectAsync(200);
    }

    [Fact]
    public async Task A_sign_in_that_only_one_service_takes_does_not_open_another()
    {
        await using var host = await StartAsync(policies: services =>
        {
            services.RequireAuthorization();
            services
                .For<Ticket>()
                .RequireAuthorization(policy =>
                    policy.AddAuthenticationSchemes("X-Partner", "X-User").RequireAuthenticatedUser()
                );
        });
        const string Partner = "X-Partner: pat north";

        await host.GetAsync("/agents/1", Partner).ExpectAsync(401);
        Assert.DoesNotMatch(
            @"\b(assignee|team|labels|labelIds)\b",
            (await host.GetAsync("/tickets/1", Partner)).Keys()
        );
        Assert.Matches(@"\bassignee\b.*\bteam\b.*\blabelIds\b", (await host.GetAsync("/tickets/1", Ann)).Keys());
    }

    [Fact]
    public async Task A_row_that_the_caller_may_not_write_is_not_written_through_another()
    {
        await using var host = await StartAsync(policies: services =>
        {
            services.RequireAuthorization();
            services.For<Ticket>(StandardMethods.Create | StandardMethods.Delete).RequireAuthorization("staff");
            services.For<Label>(StandardMethods.Writes).RequireAuthorization("staff");
        });
        await host.PatchAsync("/tickets/3", """{"teamId":null}""", Boss).ExpectAsync(200);
        await host.PatchAsync("/tickets/2", """{"teamId":null}""", Boss).ExpectAsync(200);

        var changed = await host.ChangedByAsync(async () =>
        {
            await host.PostAsync("/teams", """{"tickets":[{"class":"Idea"}]}""", Ann)
                .ExpectAsync(403, "PERMISSION_DENIED");
            await host.PatchAsync("/tickets/1", """{"labelIds":[1,2]}""", Ann).ExpectAsync(403, "PERMISSION_DENIED");
            await host.PatchAsync("/tickets/1", """{"labelIds":[]}""", Ann).ExpectAsync(403, "PERMISSION_DENIED");
            await host.PatchAsync("/tickets/1", """{"labelIds":[1]}""", Ann).ExpectAsync(200);
            await host.PatchAsync("/tickets/1", """{"isArchived":true}""", Ann).ExpectAsync(403, "PERMISSION_DENIED");
            await host.DeleteAsync("/teams/1?force=true", Ann).ExpectAsync(403, "PERMISSION_DENIED");
        });

        Assert.Empty(changed);
        await host.DeleteAsync("/teams/1?force=true", Boss).ExpectAsync(204);
    }

    [Fact]
    public async Task A_delete_that_a_closed_resource_stops_names_neither_it_nor_a_count()
    {
        await using var host = await StartAsync(policies: services =>
        {
            services.RequireAuthorization();
            services.For<Ticket>(StandardMethods.Reads).RequireAuthorization("staff");
        });

        var refusal = await host.DeleteAsync("/teams/1", Ann).ExpectAsync(400, "STILL_REFERENCED");

        Assert.DoesNotMatch(@"ticket|\d row", refusal.Message);
    }

    [Fact]
    public async Task An_entitys_rules_hold_in_every_version_of_its_proto()
    {
        await using var host = await StartAsync();

        await host.PatchAsync("/v2/agents/1", """{"name":"nobody"}""", Staff).ExpectAsync(403, "PERMISSION_DENIED");
        await host.GetAsync("/v2/agents/1", Ann).ExpectAsync(403);
        Assert.Equal("id name", (await host.GetAsync("/v2/agents/1", Staff)).Keys());
    }

    [Fact]
    public async Task A_relation_to_an_entity_with_no_service_is_neither_nested_nor_filtered()
    {
        await using var host = await SampleHost.StartAsync(
            SampleHost.Compose<GuestSamples.PlainPeople>(
                (services, database) =>
                    GuestSamples.AddPeople(
                        services
                            .AddDbContext<GuestSamples.PlainPeople>(database)
                            .AddProtoHierarchy<GuestSamples.PlainPeople>()
                    ),
                app => app.MapHierarchyService<OnlyPeople<int>>().AllowAnonymous()
            ),
            Store.GuestSqlite
        );
        await host.UseAsync(
            (GuestSamples.PlainPeople context) =>
            {
                context.Add(new People.Family { Members = { new() } });
                return context.SaveChangesAsync();
            }
        );

        var listed = (await host.GetAsync("/people")).Json["people"]![0]!;

        Assert.Equal((1, null), ((int?)listed["familyId"], listed["family"]));
        await host.GetAsync("/people?filter=family:*").ExpectAsync(403, "PERMISSION_DENIED");
        Assert.Contains(host.Log.Warnings, line =>
            line.StartsWith("people.v1.Person.family is neither nested", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task A_page_of_another_site_cannot_run_an_action_and_no_shared_cache_keeps_an_answer()
    {
        await using var host = await StartAsync();
        await host.DeleteAsync("/tickets/1", Ann).ExpectAsync(204);
        Task<Answer> PostFormAsync(params string[] headers) =>
            host.SendAsync("POST", "/tickets/1:undelete", new FormUrlEncodedContent([]), [Ann, .. headers]);

        await PostFormAsync("Origin: https://example.org").ExpectAsync(403, "PERMISSION_DENIED");
        await PostFormAsync("Origin: null").ExpectAsync(403, "PERMISSION_DENIED");
        await host.SendAsync("POST", "/tickets/1:undelete", content: null, Ann, "Sec-Fetch-Site: same-site")
            .ExpectAsync(403, "PERMISSION_DENIED");
        var absent = await host.GetAsync("/tickets/1", Ann).ExpectAsync(404);
        await PostFormAsync($"Origin: http://{host.Rest.Authority}").ExpectAsync(200);

        Answer[] answers =
        [
            absent,
            await host.GetAsync("/tickets", Ann),
            await host.GetAsync("/tickets:stream", Ann),
            await host.GetAsync("/browse/model.json", Ann),
        ];
        Assert.All(answers, answer => Assert.Equal("private", answer.Headers["Cache-Control"]));
    }

    /// <summary>It is generic so that no other test's search for handlers finds it.</summary>
    private sealed class OnlyPeople<T>(Resource<People.V1.Person> people) : People.V1.PeopleService.PeopleServiceBase
    {
        public override Task<People.V1.PersonPage> ListPeople(
            People.V1.ListPeopleRequest request,
            ServerCallContext context
        ) => people.ListAsync<People.V1.PersonPage>(request, context);
    }
}
