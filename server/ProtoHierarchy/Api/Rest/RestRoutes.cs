using Google.Api;
using Google.Protobuf.Reflection;
using Microsoft.AspNetCore.Grpc.JsonTranscoding;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.Rest;

/// <summary>The HTTP bindings of the mapped services. It is filled at start-up and only read afterwards.</summary>
internal sealed class RestRoutes(HierarchyModel model)
{
    private readonly List<RestRoute> _routes = [];
    private readonly HashSet<ServiceDescriptor> _services = [];

    public IReadOnlyList<RestRoute> All => _routes;

    public bool Has(ServiceDescriptor service) => _services.Contains(service);

    /// <exception cref="InvalidOperationException">The model or the services have differences.</exception>
    public void Add(params IReadOnlyList<ServiceDescriptor> services)
    {
        _routes.AddRange(services.Where(_services.Add).SelectMany(Read).ToList());

        if (model.Differences.Any)
        {
            // Start-up is about to stop, so the services that would have been mapped next are looked at too.
            var files = model
                .Resources.Select(resource => resource.Flat.Descriptor.File)
                .Concat(services.Select(service => service.File))
                .Distinct();
            foreach (var other in files.SelectMany(file => file.Services).Except(_services))
            {
                Read(other);
            }

            model.Differences.ThrowIfAny();
        }
    }

    public RestRoute Find(GrpcJsonTranscodingMetadata endpoint) =>
        _routes.First(route => route.Method == endpoint.MethodDescriptor && route.Rule.Equals(endpoint.HttpRule));

    /// <summary>A sentence on how to change the class of a row, or null if no mapped method does. Over gRPC there is no prefix.</summary>
    public string? HowToReclassify(ResourceModel resource, RowId id, string? restPrefix)
    {
        var route = _routes.Find(route => route.Result == resource && route.Kind == Verb.Reclassify);
        return route is null ? null
            : restPrefix is not null
                ? $"Use {route.Verb} {restPrefix}{route.Template.Replace("{id}", Uri.EscapeDataString(id.ToString()))}."
            : $"Use {route.Method.Name}.";
    }

    /// <summary>The shape of a message type that some route answers with.</summary>
    public FlatMessage? FindOutput(Type type) =>
        _routes.Find(route => route.Output.Descriptor.ClrType == type && !route.AnswersNothing)?.Output;

    private List<RestRoute> Read(ServiceDescriptor service)
    {
        var routes = new List<RestRoute>();
        foreach (var method in service.Methods.Where(method => !method.IsClientStreaming))
        {
            var envelopes = new[] { method.InputType, method.OutputType }.Where(message => model.Find(message) is null);
            envelopes
                .SelectMany(message => StandardField.Problems(method, message))
                .ToList()
                .ForEach(model.Differences.Add);
            try
            {
                var rule = method.GetOptions()?.GetExtension(AnnotationsExtensions.Http);
                routes.AddRange(
                    rule?.AdditionalBindings.Prepend(rule).Select(binding => new RestRoute(model, method, binding))
                        ?? []
                );
            }
            catch (NotSupportedException error)
            {
                model.Differences.Add(error.Message);
            }
        }

        return routes;
    }
}
