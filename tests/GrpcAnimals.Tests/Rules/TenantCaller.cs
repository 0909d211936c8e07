using Google.Protobuf;
using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Grpc.Net.Client;
using ProtoHierarchy.FlatJson;

namespace GrpcAnimals.Tests;

/// <summary>Makes a tenant's calls over either protocol, and gives each answer as flat JSON or as its error's reason.</summary>
internal sealed class TenantCaller(RestHost host, string tenant) : IDisposable
{
    private static readonly FlatSchema s_schema = new();

    private readonly GrpcChannel _channel = GrpcChannel.ForAddress(host.Grpc);

    /// <param name="overGrpc">Which protocol to use.</param>
    /// <param name="method">The RPC's name.</param>
    /// <param name="request">Its request.</param>
    /// <param name="route">The same over REST: the verb, and the path with its query.</param>
    /// <param name="body">What REST sends as its body.</param>
    public async Task<(string Reason, JsonNode? Json)> CallAsync(
        bool overGrpc,
        string method,
        IMessage request,
        string route,
        IMessage? body = null
    )
    {
        var rpc = AnimalService.Descriptor.FindMethodByName(method)
            ?? ShelterService.Descriptor.FindMethodByName(method);
        string[] lines;
        if (overGrpc)
        {
            try
            {
                lines = await OverGrpcAsync(rpc, request);
            }
            catch (RpcException error)
            {
                return (error.GetReason() ?? error.Message, null);
            }
        }
        else
        {
            var content = body is null ? null : RestHost.Json(Flat(body));
            var answer = await host.SendAsync(
                route.Split(' ')[0],
                route.Split(' ', 2)[1],
                content,
                $"X-Tenant: {tenant}"
            );
            if (answer.Status >= 400)
            {
                return (answer.Reason, null);
            }

            lines = answer.Text.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        }

        return (
            "OK",
            JsonNode.Parse(rpc.IsServerStreaming ? $"[{string.Join(',', lines)}]" : lines.FirstOrDefault("{}"))
        );
    }

    public void Dispose() => _channel.Dispose();

    private static string Flat(IMessage message) => s_schema.Describe(message.Descriptor).Format(message);

    private async Task<string[]> OverGrpcAsync(MethodDescriptor rpc, IMessage request)
    {
        // On the wire, a unary call is a stream of one.
        var raw = Marshallers.Create<byte[]>(bytes => bytes, bytes => bytes);
        var method = new Method<byte[], byte[]>(MethodType.ServerStreaming, rpc.Service.FullName, rpc.Name, raw, raw);
        using var call = _channel
            .CreateCallInvoker()
            .AsyncServerStreamingCall(
                method,
                null,
                new(new Metadata { { "x-tenant", tenant } }),
                request.ToByteArray()
            );
        var answers = call.ResponseStream.ReadAllAsync().Select(rpc.OutputType.Parser.ParseFrom);
        return await answers.Where(answer => answer is not Empty).Select(Flat).ToArrayAsync();
    }
}
