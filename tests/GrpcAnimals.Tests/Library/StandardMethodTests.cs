using Grpc.Core.Interceptors;
using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Museum;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>Services that have no handler class.</summary>
public class StandardMethodTests
{
    [Fact]
    public async Task A_policy_guards_the_chosen_methods_of_one_resource_on_both_protocols()
    {
        await using var host = await StartAsync(app =>
            app.MapHierarchyServices().AllowAnonymous().For<Tag>(StandardMethods.Writes).RequireAuthorization()
        );
        using var channel = host.Channel();
        var tags = new Museum.V1.TagService.TagServiceClient(channel);

        await host.PostAsync("/tags", """{"name":"a"}""").ExpectAsync(401);
        await host.PutAsync("/tags/1", """{"name":"a"}""").ExpectAsync(401);
        await tags.DeleteTagAsync(new() { Id = 1 }).RefusedAsync(StatusCode.Unauthenticated);

        Assert.Empty((await tags.ListTagsAsync(new())).Tags);
        await host.CreateAsync("""{"id":"a"}""", "/makers");
    }

    [Fact]
    public async Task A_policy_for_methods_that_are_not_there_stops_start_up()
    {
        var error = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            StartAsync(app => app.MapHierarchyServices().For<Bust>().RequireAuthorization())
        );

        Assert.Contains("is mapped for Bust", error.Message);
    }

    [Fact]
    public async Task The_applications_interceptors_run_first_even_those_of_one_service()
    {
        await using var host = await StartAsync(
            app => app.MapHierarchyServices().AllowAnonymous(),
            services =>
                services
                    .AddGrpc()
                    .AddServiceOptions<Museum.V1.TagService.TagServiceBase>(options =>
                        options.Interceptors.Add<Closed>()
                    )
        );

        await host.GetAsync("/tags").ExpectAsync(403, "PERMISSION_DENIED");
        await host.GetAsync("/makers").ExpectAsync(200);
    }

    [Fact]
    public async Task A_service_that_is_mapped_by_hand_keeps_its_unimplemented_methods()
    {
        await using var host = await StartAsync(app =>
        {
            app.MapHierarchyService<Tags<int>>().AllowAnonymous();
            app.MapHierarchyServices().AllowAnonymous();
        });

        await host.GetAsync("/tags/1").ExpectAsync(404, "NOT_FOUND");
        await host.GetAsync("/tags").ExpectAsync(501);
        await host.GetAsync("/makers").ExpectAsync(200);
    }

    [Fact]
    public async Task One_port_without_TLS_takes_both_protocols()
    {
        using var scratch = new Scratch();
        await using var app = Build(app => app.MapHierarchyServices().AllowAnonymous())(
            ["--urls=http://127.0.0.1:0", $"--contentRoot={scratch.Folder}", "--Logging:Console:LogLevel:Default=None"],
            options => scratch.Configure(options)
        );
        await app.StartAsync();
        var host = new OnePort(new(app.Urls.Single()));
        using var channel = host.Channel();

        await host.CreateAsync("""{"name":"a"}""", "/tags");

        Assert.Equal(
            "a",
            (await new Museum.V1.TagService.TagServiceClient(channel).GetTagAsync(new() { Id = 1 })).Name
        );
        Assert.DoesNotContain(app.Services.GetRequiredService<LogSink>().Warnings, warning =>
            warning.Contains("no TLS")
        );
        await app.StopAsync();
    }

    [Fact]
    public async Task Start_up_lists_in_one_go_what_is_wrong_with_fields_relations_and_methods()
    {
        var build = SampleHost.Compose<Other.Context>(
            (services, database) =>
                services
                    .AddDbContext<Other.Context>(database)
                    .AddProtoHierarchy<Other.Context>()
                    .AddResource<Museum.V1.Tag, Other.Tag>()
                    .AddResource<Museum.V1.Item, Other.Item>(),
            app => app.MapHierarchyServices().AllowAnonymous()
        );

        var error = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            SampleHost.StartAsync(build, Store.GuestSqlite)
        );

        string[] expected =
        [
            "Tag.Colours has no field in museum.v1.Tag. Add: repeated string colours = 8; or leave it out: .Exclude(row => row.Colours)",
            "Tag must refer to an Item, and museum.v1.Tag has no field for that. Add: int64 owner_id = 9;",
            "museum.v1.Tag.name must be OUTPUT_ONLY, since Tag.Name is computed.",
            "museum.v1.Tag.items needs Tag.Items to be a navigation to many Item.",
            "museum.v1.Item.id must be OUTPUT_ONLY, since the database numbers Item.Id.",
            "Nothing reads museum.v1.ListTagsRequest.item_id in ListTags",
        ];
        Assert.All(expected, line => Assert.Contains(line, error.Message));
    }

    [Fact]
    public async Task A_method_that_nothing_would_answer_stops_start_up_by_name()
    {
        var build = SampleHost.Compose<GuestSamples.PlainPeople>(
            (services, database) =>
                services
                    .AddDbContext<GuestSamples.PlainPeople>(database)
                    .AddProtoHierarchy<GuestSamples.PlainPeople>()
                    .AddResource<People.V1.Order, People.Order>(),
            app => app.MapHierarchyServices().AllowAnonymous()
        );

        var error = await Assert.ThrowsAsync<InvalidOperationException>(() =>
            SampleHost.StartAsync(build, Store.GuestMemory)
        );

        Assert.Contains(
            "people.v1.PeopleService.GetPerson is not a standard method of a resource, and no class overrides it.",
            error.Message
        );
    }

    private static AppBuilder Build(Action<WebApplication> map, Action<IServiceCollection>? register = null) =>
        SampleHost.Compose<MuseumContext>(
            (services, database) =>
            {
                services.AddDbContext<MuseumContext>(database).AddProtoHierarchy<MuseumContext>().AddMuseum();
                services.AddAuthorization().AddAuthentication().AddBearerToken();
                register?.Invoke(services);
            },
            map
        );

    private static Task<SampleHost> StartAsync(
        Action<WebApplication> map,
        Action<IServiceCollection>? register = null
    ) => SampleHost.StartAsync(Build(map, register), Store.GuestSqlite);

    /// <summary>Generic, so that no other test's host finds it.</summary>
    private sealed class Tags<T>(Resource<Museum.V1.Tag> tags) : Museum.V1.TagService.TagServiceBase
    {
        public override Task<Museum.V1.Tag> GetTag(Museum.V1.GetTagRequest request, ServerCallContext context) =>
            tags.GetAsync(request, context);
    }

    private sealed class Closed : Interceptor
    {
        public override Task<TResponse> UnaryServerHandler<TRequest, TResponse>(
            TRequest request,
            ServerCallContext context,
            UnaryServerMethod<TRequest, TResponse> continuation
        ) => throw new ApiException(ErrorReason.PermissionDenied, "Closed.");
    }

    private sealed class OnePort(Uri address) : RestHost
    {
        public override Uri Rest => address;

        public override Uri Grpc => address;
    }

    private static class Other
    {
        internal sealed class Item
        {
            public long Id { get; set; }
        }

        internal sealed class Tag
        {
            public int Id { get; set; }
            public string Name => $"tag {Id}";
            public List<string> Colours { get; set; } = [];
            public Item Owner { get; set; } = null!;
        }

        internal sealed class Context(DbContextOptions options) : DbContext(options)
        {
            public DbSet<Tag> Tags => Set<Tag>();
        }
    }
}
