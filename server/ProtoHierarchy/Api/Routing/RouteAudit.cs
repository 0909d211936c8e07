using Google.Protobuf.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Grpc.JsonTranscoding;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Model.Pairing;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.Routing;

/// <summary>Once all endpoints are mapped, says where a guest's and the application's are in each other's way.</summary>
internal sealed partial class RouteAudit(ILogger<RouteAudit> logger) : IStartupFilter
{
    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) =>
        app =>
        {
            next(app);
            var endpoints = app
                .ApplicationServices.GetRequiredService<EndpointDataSource>()
                .Endpoints.OfType<RouteEndpoint>()
                .ToList();
            var theirs = endpoints.FindAll(YieldPolicy.IsApplications);
            foreach (var ours in endpoints)
            {
                if (ours.Metadata.GetMetadata<RestRoute>() is { } route && FindTaker(ours, route, theirs) is { } taker)
                {
                    LogTaken(route.Verb, route.Template, taker.DisplayName, route.Method.FullName);
                }
            }

            RefuseSharedMessages(theirs, app.ApplicationServices.GetRequiredService<RestRoutes>());
        };

    /// <summary>The application's endpoint that gets all requests for one of the library's, if there is one.</summary>
    public static RouteEndpoint? FindTaker(RouteEndpoint ours, RestRoute route, List<RouteEndpoint> theirs) =>
        theirs.Find(other =>
            Takes(other, route.Verb) && Covers(YieldPolicy.SegmentsOf(other), YieldPolicy.SegmentsOf(ours))
        );

    /// <summary>The transcoder has one way to write each message type, so the application's JSON would turn flat.</summary>
    private static void RefuseSharedMessages(List<RouteEndpoint> theirs, RestRoutes routes) =>
        Differences.ThrowIfAny([
            .. from endpoint in theirs
            let method = endpoint.Metadata.GetMetadata<GrpcJsonTranscodingMetadata>()?.MethodDescriptor
            where method is not null
            from message in Within(method.InputType, []).Concat(Within(method.OutputType, []))
            where routes.FindOutput(message.ClrType) is not null
            select $"{method.FullName} is transcoded and uses {message.FullName}, which is served as flat JSON. Map its service with MapHierarchyService too, or give one of them its own message.",
        ]);

    /// <summary>A message and those inside it, apart from those already seen.</summary>
    public static IEnumerable<MessageDescriptor> Within(MessageDescriptor message, HashSet<MessageDescriptor> seen) =>
        seen.Add(message)
            ? message
                .Fields.InDeclarationOrder()
                .Where(field => field.FieldType == FieldType.Message)
                .SelectMany(field => Within(field.MessageType, seen))
                .Prepend(message)
            : [];

    private static bool Takes(RouteEndpoint endpoint, string verb) =>
        endpoint.Metadata.GetMetadata<IHttpMethodMetadata>()?.HttpMethods.Contains(verb) != false;

    private static bool Covers(string[] theirs, string[] ours) =>
        (theirs, ours) switch
        {
            (["**"], _) or ([], []) => true,
            ([var first, .. var rest], [var own, .. var ownRest]) => (
                first == own || (first == "*" && own.StartsWith('*'))
            ) && Covers(rest, ownRest),
            _ => false,
        };

    [LoggerMessage(
        LogLevel.Warning,
        "{Verb} {Template} stays with the application's {Endpoint}. Give {Method} another route in its proto."
    )]
    private partial void LogTaken(string verb, string template, string? endpoint, string method);
}
