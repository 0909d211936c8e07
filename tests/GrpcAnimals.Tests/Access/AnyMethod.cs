using System.Text.RegularExpressions;
using Google.Api;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Grpc.Net.Client;
using ProtoHierarchy.FlatJson;

namespace GrpcAnimals.Tests;

/// <summary>All that a caller learns from one call, as text.</summary>
internal sealed record Outcome(bool Succeeded, string Text);

/// <summary>Calls a method by its descriptor, on either protocol.</summary>
internal static class AnyMethod
{
    private static readonly FlatSchema s_schema = new();

    public static List<HttpRule> RoutesOf(MethodDescriptor method) =>
        method.GetOptions().GetExtension(AnnotationsExtensions.Http) is var rule
            ? [rule, .. rule.AdditionalBindings]
            : [];

    public static async Task<Outcome> CallAsync(
        this GrpcChannel channel,
        MethodDescriptor method,
        IMessage request,
        Metadata caller
    )
    {
        var answers = Marshallers.Create<IMessage>(MessageExtensions.ToByteArray, method.OutputType.Parser.ParseFrom);
        using var call = channel
            .CreateCallInvoker()
            .AsyncServerStreamingCall(
                new Method<IMessage, IMessage>(
                    MethodType.ServerStreaming,
                    method.Service.FullName,
                    method.Name,
                    answers,
                    answers
                ),
                null,
                new(caller),
                request
            );
        var lines = new List<string>();
        try
        {
            lines.AddRange(await call.ResponseStream.ReadAllAsync().Select(answer => answer.ToString()!).ToListAsync());
        }
        catch (RpcException error)
        {
            lines.Add(error.Status.ToString());
        }

        var headers = (await call.ResponseHeadersAsync).Concat(call.GetTrailers()).Where(entry => entry.Key != "date");
        lines.AddRange(headers.Select(entry => $"{entry.Key}: {Convert.ToBase64String(entry.ValueBytes)}"));
        return new(call.GetStatus().StatusCode == StatusCode.OK, string.Join('\n', lines));
    }

    public static async Task<Outcome> CallAsync(this RestHost host, HttpRule route, IMessage request, string caller)
    {
        static object Follow(object holder, string name) =>
            ((IMessage)holder).Descriptor.FindFieldByName(name).Accessor.GetValue((IMessage)holder);

        var template = (string)HttpRule.Descriptor.Fields[(int)route.PatternCase].Accessor.GetValue(route);
        var path = Regex.Replace(template, "{(.*?)}", variable =>
            $"{variable.Groups[1].Value.Split('.').Aggregate((object)request, Follow)}"
        );
        var query =
            from field in s_schema.Describe(request.Descriptor).Fields
            where route.Body != "*" && field.Descriptor.Name != route.Body && field.Name != "id"
            let text = field.Descriptor.Accessor.GetValue(request) switch
            {
                FieldMask mask => mask.Paths[0],
                IList<string> names => names.FirstOrDefault(),
                _ => field.GetText(request),
            }
            where text is not null
            select $"{field.Name}={Uri.EscapeDataString(text)}";
        var body = route.Body switch
        {
            "" => null,
            "*" => request,
            var name => (IMessage)Follow(request, name),
        };
        var answer = await host.SendAsync(
            route.PatternCase.ToString().ToUpperInvariant(),
            $"{path}?{string.Join('&', query)}",
            body is null ? null : RestHost.Json(s_schema.Describe(body.Descriptor).Format(body)),
            caller
        );
        return new(
            answer.Status < 300,
            $"{answer.Status} {answer.Text}\n{string.Join('\n', answer.Headers.Where(header => header.Key != "Date"))}"
        );
    }
}
