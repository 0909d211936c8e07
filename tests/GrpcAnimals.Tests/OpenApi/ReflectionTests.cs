using Google.Protobuf;
using Google.Protobuf.Reflection;
using Grpc.Reflection;
using Grpc.Reflection.V1;
using Microsoft.AspNetCore.Builder;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ModelUtils;
using ProtoHierarchy;

namespace GrpcAnimals.Tests;

/// <summary>What a client with no protos can learn of errors.</summary>
public class ReflectionTests
{
    private const string Details = "google/rpc/error_details.proto";

    [Theory]
    [InlineData("v1")]
    [InlineData("v1alpha")]
    public async Task Every_detail_of_a_real_error_is_found_by_symbol_and_by_file(string version)
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        var error = await Assert.ThrowsAsync<RpcException>(async () =>
            await host.Animals.CreateAnimalAsync(
                new()
                {
                    Animal = new() { Age = 999, Bird = new() },
                }
            )
        );
        var symbols = error.GetRpcStatus()!.Details.Select(detail => detail.TypeUrl.Split('/')[^1]).ToList();

        Assert.Contains("google.rpc.BadRequest", symbols);
        foreach (var symbol in symbols)
        {
            Assert.Contains(Details, FilesOf(await AskAsync(host, version, new() { FileContainingSymbol = symbol })));
        }

        Assert.Equal(
            [Details, "google/protobuf/duration.proto"],
            FilesOf(await AskAsync(host, version, new() { FileByFilename = Details }))
        );
        Assert.Contains(
            "google/rpc/status.proto",
            FilesOf(await AskAsync(host, version, new() { FileContainingSymbol = "google.rpc.Status" }))
        );
        Assert.Equal(
            (int)StatusCode.NotFound,
            (await AskAsync(host, version, new() { FileContainingSymbol = "google.rpc.Fish" })).ErrorResponse.ErrorCode
        );
    }

    [Theory]
    [InlineData("v1", true)]
    [InlineData("v1alpha", false)]
    public async Task An_application_may_add_reflection_too_and_only_real_services_are_listed(
        string version,
        bool isFirst
    )
    {
        await using var host = await StartAsync(services => services.AddGrpcReflection(), isFirst);

        Assert.Equal(
            [
                "grpc.reflection.v1.ServerReflection",
                "grpc.reflection.v1alpha.ServerReflection",
                "places.v1.PlaceService",
            ],
            await ServicesAsync(host, version)
        );
        Assert.Contains(Details, FilesOf(await AskAsync(host, version, new() { FileByFilename = Details })));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task An_application_keeps_a_reflection_service_of_its_own(bool isFirst)
    {
        await using var host = await StartAsync(
            services => services.AddSingleton(_ => new ReflectionV1ServiceImpl(Places.V1.PlaceService.Descriptor)),
            isFirst
        );

        Assert.Equal(["places.v1.PlaceService"], await ServicesAsync(host, "v1"));
    }

    [SkippableTheory]
    [InlineData("v1")]
    [InlineData("v1alpha")]
    public async Task Buf_decodes_a_field_error_with_what_reflection_gives_it(string version)
    {
        var buf = Needs.NodeTool("buf");
        await using var host = await TestHost.StartAsync(Store.Memory);
        string[] curl = [buf, "curl", "--protocol", "grpc", "--http2-prior-knowledge", "-d"];
        Task<Ended> RunAsync(params string[] command) => Shell.RunAsync(host.Scratch.Folder, command);

        // buf curl shows details as base64 whatever the server knows, so these are the steps that grpcurl takes.
        var refused = await RunAsync([
            .. curl,
            """{"animal":{"age":999,"bird":{}}}""",
            $"{host.Grpc}animals.v1.AnimalService/CreateAnimal",
        ]);
        var detail = JsonNode.Parse(refused.Error)!["details"]![1]!;
        var found = await RunAsync([
            .. curl,
            $$"""{"fileContainingSymbol":"{{detail["type"]}}"}""",
            $"{host.Grpc}grpc.reflection.{version}.ServerReflection/ServerReflectionInfo",
        ]);
        var files = JsonParser.Default.Parse<ServerReflectionResponse>(found.Succeeded().Out).FileDescriptorResponse;
        var schema = new FileDescriptorSet
        {
            File = { files.FileDescriptorProto.Reverse().Select(FileDescriptorProto.Parser.ParseFrom) },
        };
        await File.WriteAllBytesAsync(host.Scratch.PathOf("schema.binpb"), schema.ToByteArray());
        await File.WriteAllBytesAsync(
            host.Scratch.PathOf("detail.binpb"),
            System.Buffers.Text.Base64Url.DecodeFromChars($"{detail["value"]}".Replace('+', '-').Replace('/', '_'))
        );
        var decoded = await RunAsync(
            buf,
            "convert",
            "schema.binpb",
            "--type",
            $"{detail["type"]}",
            "--from",
            "detail.binpb"
        );

        Assert.Equal("animal.age", (string?)JsonNode.Parse(decoded.Succeeded().Out)!["fieldViolations"]![0]!["field"]);
    }

    private static Task<SampleHost> StartAsync(Action<IServiceCollection> own, bool isFirst) =>
        SampleHost.StartAsync(
            SampleHost.Compose<Places.PlacesContext>(
                (services, database) =>
                {
                    services.AddDbContext<Places.PlacesContext, GuestSamples.PlainPlaces>(options =>
                        database(options.UseModelUtils(TimeProvider.System))
                    );
                    (isFirst ? own : GuestSamples.AddPlaces)(services);
                    (isFirst ? GuestSamples.AddPlaces : own)(services);
                },
                app =>
                {
                    app.MapHierarchyServices().AllowAnonymous();
                    app.MapProtoHierarchy();
                }
            ),
            Store.GuestMemory
        );

    private static IEnumerable<string> FilesOf(ServerReflectionResponse answer) =>
        answer.FileDescriptorResponse?.FileDescriptorProto.Select(file =>
            FileDescriptorProto.Parser.ParseFrom(file).Name
        )
        ?? [];

    private static async Task<IEnumerable<string>> ServicesAsync(RestHost host, string version) =>
        (await AskAsync(host, version, new() { ListServices = "" }))
            .ListServicesResponse.Service.Select(service => service.Name)
            .Order(StringComparer.Ordinal);

    /// <summary>The two versions have the same messages on the wire.</summary>
    private static async Task<ServerReflectionResponse> AskAsync(
        RestHost host,
        string version,
        ServerReflectionRequest request
    )
    {
        using var channel = host.Channel();
        var method = new Method<ServerReflectionRequest, ServerReflectionResponse>(
            MethodType.DuplexStreaming,
            $"grpc.reflection.{version}.ServerReflection",
            "ServerReflectionInfo",
            Marshallers.Create(MessageExtensions.ToByteArray, ServerReflectionRequest.Parser.ParseFrom),
            Marshallers.Create(MessageExtensions.ToByteArray, ServerReflectionResponse.Parser.ParseFrom)
        );
        using var call = channel.CreateCallInvoker().AsyncDuplexStreamingCall(method, null, default);
        await call.RequestStream.WriteAsync(request);
        await call.RequestStream.CompleteAsync();
        return await call.ResponseStream.ReadAllAsync().SingleAsync();
    }
}
