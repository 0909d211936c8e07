using Google.Api;
using Google.Protobuf.Reflection;
using Microsoft.AspNetCore.Grpc.JsonTranscoding;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.Rest;

/// <summary>The HTTP bindings of the mapped services. It is filled at start-up and only read afterwards.</summary>
internal sealed class RestRoutes(HierarchyModel model)
{
    private readonly List<RestRoute> _routes = [];

    public IReadOnlyList<RestRoute> All => _routes;

    public void Add(ServiceDescriptor service)
    {
        var problems = new List<string>();
        foreach (var method in service.Methods.Where(method => !method.IsClientStreaming))
        {
            var envelopes = new[] { method.InputType, method.OutputType }.Where(message => model.Find(message) is null);
            problems.AddRange(envelopes.SelectMany(StandardFields.Problems));
            if (method.GetOptions()?.GetExtension(AnnotationsExtensions.Http) is not { } rule)
            {
                continue;
            }

            try
            {
                _routes.AddRange(
                    rule.AdditionalBindings.Prepend(rule).Select(binding => new RestRoute(model, method, binding))
                );
            }
            catch (NotSupportedException error)
            {
                problems.Add(error.Message);
            }
        }

        HierarchyModel.ThrowIfAny(problems);
    }

    public RestRoute Find(GrpcJsonTranscodingMetadata endpoint) =>
        _routes.First(route => route.Method == endpoint.MethodDescriptor && route.Rule.Equals(endpoint.HttpRule));

    /// <summary>A sentence on how to change the class of a row, or null if no mapped method does. Over gRPC there is no prefix.</summary>
    public string? HowToReclassify(ResourceModel resource, object id, string? restPrefix)
    {
        var route = _routes.Find(route =>
            route.Result == resource && route.Method.Name.StartsWith("Reclassify", StringComparison.Ordinal)
        );
        return route is null ? null
            : restPrefix is not null
                ? $"Use {route.Verb} {restPrefix}{route.Template.Replace("{id}", resource.Key.Format(id))}."
            : $"Use {route.Method.Name}.";
    }

    /// <summary>The shape of a message type that some route answers with.</summary>
    public FlatMessage? FindOutput(Type type) =>
        _routes.Find(route => route.Output.Descriptor.ClrType == type && !route.AnswersNothing)?.Output;
}
