using Grpc.Health.V1;
using Grpc.Net.Client;

namespace GrpcAnimals.Tests;

public class MannersTests
{
    [Theory]
    [InlineData("/animals/1")]
    [InlineData("/animals")]
    [InlineData("/animals:stream")]
    [InlineData("/animals/9")]
    [InlineData("/openapi.json")]
    [InlineData("/healthz")]
    public async Task Head_works_wherever_get_does(string path)
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(Store.Memory);

        var (get, head) = (await host.GetAsync(path), await host.SendAsync("HEAD", path, content: null));

        Assert.Equal(
            (get.Status, "", get.Headers.GetValueOrDefault("ETag")),
            (head.Status, head.Text, head.Headers.GetValueOrDefault("ETag"))
        );
    }

    [Fact]
    public async Task A_current_etag_gives_304()
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(Store.Memory);
        var first = await host.GetAsync("/animals/1");

        var cached = await host.GetAsync("/animals/1", $"If-None-Match: \"other\", W/{first.Headers["ETag"]}")
            .ExpectAsync(304);

        Assert.Equal(first.Headers["ETag"], cached.Headers["ETag"]);
        Assert.StartsWith($"\"{first["etag"]}.", cached.Headers["ETag"]);
        await host.GetAsync("/animals/2", $"If-None-Match: {first.Headers["ETag"]}").ExpectAsync(200);
    }

    [Fact]
    public async Task No_condition_is_silently_ignored()
    {
        await using var host = await SharedHost.TakeWithSamplesAsync(Store.Memory);
        var before = await host.GetAsync("/animals/1");

        await host.SendAsync("DELETE", "/animals/1", RestHost.Json("""{"etag":"stale"}""")).RefusedAsync("body");
        await host.PostAsync("/animals:batchDelete", """{"ids":[1]}""", "If-Match: \"stale\"").RefusedAsync("If-Match");
        await host.PutAsync("/animals/1", """{"class":"Bird"}""", "If-None-Match: *").ExpectAsync(412);
        await host.GetAsync("/animals/1", "If-Match: \"stale\"").ExpectAsync(412);

        Assert.Equal(before.Text, (await host.GetAsync("/animals/1")).Text);
        await host.SendAsync("DELETE", "/animals/1", RestHost.Json("{}"), $"If-Match: W/{before.Headers["ETag"]}")
            .ExpectAsync(204);
    }

    [Fact]
    public async Task Routing_errors_have_a_status_body()
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);

        await host.GetAsync("/plants").ExpectAsync(404, "ROUTE_NOT_FOUND");
        await host.GetAsync("/animals/0").ExpectAsync(404, "NOT_FOUND");
        await host.GetAsync("/animals/abc").RefusedAsync("id");
        await host.GetAsync("/animals/99999999999999999999").RefusedAsync("id");
        await host.GetAsync("/animals?page=2&pageSize=1&page_size=2&view=all")
            .RefusedAsync("page", "page_size", "view");
        await host.GetAsync("/animals?pageSize=-1").RefusedAsync("pageSize");
        await host.GetAsync("/animals/1:undelete").ExpectAsync(405, "METHOD_NOT_ALLOWED");
        await host.PostAsync("/animals/1:feed").ExpectAsync(404, "ROUTE_NOT_FOUND");
        var wrongVerb = await host.PostAsync("/animals/1").ExpectAsync(405, "METHOD_NOT_ALLOWED");

        Assert.Equal("DELETE, GET, HEAD, PATCH, PUT", wrongVerb.Headers["Allow"]);
    }

    [Fact]
    public async Task Requests_past_the_limits_are_refused()
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        var huge = new string('x', 4 << 20);

        await host.PostAsync("/animals", $$"""{"name":"{{huge}}"}""").ExpectAsync(413, "REQUEST_TOO_LARGE");
        await host.PostAsync("/animals", $$"""{"name":"{{huge}}"}""", "Transfer-Encoding: chunked")
            .ExpectAsync(413, "REQUEST_TOO_LARGE");
        var deep = await host.PostAsync("/animals", $$"""{"name":{{new string('[', 100_000)}}""").RefusedAsync("body");
        var error = await host
            .Animals.CreateAnimalAsync(new() { Animal = new() { Name = huge } })
            .RefusedAsync(StatusCode.ResourceExhausted);

        Assert.Contains("more than 32 deep", deep.Message);
        Assert.Equal("REQUEST_TOO_LARGE", error.GetReason());
    }

    [Fact]
    public async Task Bytes_that_are_no_message_are_an_invalid_argument()
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        using var channel = GrpcChannel.ForAddress(host.Grpc);

        await channel.CallRaw("CreateAnimal", [0x0A, 0x7F]).RefusedAsync(StatusCode.InvalidArgument);
        await channel.CallRaw("CreateAnimal", [0x0A, 3, 0x12, 1, 0xFF]).RefusedAsync(StatusCode.InvalidArgument);
        await channel.CallRaw("FeedAnimal", []).RefusedAsync(StatusCode.Unimplemented);
    }

    [SkippableTheory, Stores(Store.Sqlite, Store.Memory, Store.Postgres)]
    public async Task Health_answers_on_both_protocols(Store store)
    {
        await using var host = await TestHost.StartAsync(store);
        using var channel = GrpcChannel.ForAddress(host.Grpc);

        var health = await new Health.HealthClient(channel).CheckAsync(new() { Service = "animals.v1.AnimalService" });

        Assert.Equal(HealthCheckResponse.Types.ServingStatus.Serving, health.Status);
        await host.GetAsync("/healthz").ExpectAsync(200);
        await host.GetAsync("/readyz").ExpectAsync(200);
    }

    [Theory]
    [InlineData("v1")]
    [InlineData("v1alpha")]
    public async Task Reflection_lists_the_services(string version)
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        using var channel = GrpcChannel.ForAddress(host.Grpc);
        var method = new Method<
            Grpc.Reflection.V1.ServerReflectionRequest,
            Grpc.Reflection.V1.ServerReflectionResponse
        >(
            MethodType.DuplexStreaming,
            $"grpc.reflection.{version}.ServerReflection",
            "ServerReflectionInfo",
            Marshallers.Create(
                Google.Protobuf.MessageExtensions.ToByteArray,
                Grpc.Reflection.V1.ServerReflectionRequest.Parser.ParseFrom
            ),
            Marshallers.Create(
                Google.Protobuf.MessageExtensions.ToByteArray,
                Grpc.Reflection.V1.ServerReflectionResponse.Parser.ParseFrom
            )
        );

        using var call = channel.CreateCallInvoker().AsyncDuplexStreamingCall(method, null, default);
        await call.RequestStream.WriteAsync(new() { ListServices = "" });
        await call.RequestStream.CompleteAsync();
        var services = (await call.ResponseStream.ReadAllAsync().SingleAsync()).ListServicesResponse.Service.Select(
            service => service.Name
        );

        Assert.Superset(
            new HashSet<string> { "animals.v1.AnimalService", "animals.v1.ShelterService" },
            services.ToHashSet()
        );
    }
}
