using Google.Protobuf.Reflection;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Setup;

/// <summary>Finds the services that have standard methods, and what answers each of their methods.</summary>
internal sealed class ServiceFinder(ApplicationCode code, HierarchyModel model, RestRoutes routes)
{
    /// <summary>Those that are not mapped yet. What nothing would answer, or read, is added to the model's differences.</summary>
    public List<FoundService> Find()
    {
        var found = new List<FoundService>();
        foreach (
            var (service, generated) in code.Services.Where(known =>
                !routes.Has(known.Service) && !code.IsForeign(known.Service, known.Base)
            )
        )
        {
            var standard = service
                .Methods.Select(method => StandardMethod.Find(method, model))
                .OfType<StandardMethod>()
                .ToList();
            if (standard.Count > 0 || service.Methods.Any(method => model.Find(method.OutputType) is not null))
            {
                var handlers = HandlersOf(service, generated);
                standard.RemoveAll(method => handlers.Overrides(method.Method.Name, generated));
                standard.SelectMany(method => method.Problems()).ToList().ForEach(model.Differences.Add);
                foreach (
                    var method in service
                        .Methods.Except(standard.Select(own => own.Method))
                        .Where(method => !handlers.Overrides(method.Name, generated))
                )
                {
                    model.Differences.Add(
                        $"{method.FullName} is not a standard method of a resource, and no class overrides it. Override it in a class that derives from {service.Name}.{generated.Name}, or remove it."
                    );
                }

                found.Add(new(service, handlers, standard));
            }
        }

        if (found.Count == 0 && routes.All.Count == 0)
        {
            model.Differences.Add(
                "No gRPC service has a standard method of a resource. Run: dotnet protohierarchy init ENTITY, and call AddAllResources()."
            );
        }

        return found;
    }

    private Type HandlersOf(ServiceDescriptor service, Type generated)
    {
        var classes = code.HandlersOf(generated);
        if (classes.Count > 1)
        {
            model.Differences.Add(
                $"{service.FullName} has several handler classes: {string.Join(", ", classes.Select(type => type.Name))}. Keep one."
            );
        }

        return classes.FirstOrDefault(generated);
    }
}

/// <param name="Service">The service.</param>
/// <param name="Handlers">The class that overrides some of its methods, or else the generated base.</param>
/// <param name="Answered">The other methods.</param>
internal sealed record FoundService(ServiceDescriptor Service, Type Handlers, List<StandardMethod> Answered);
