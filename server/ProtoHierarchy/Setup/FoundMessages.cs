using Google.Protobuf.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Api.Routing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Setup;

/// <summary>The messages that may be resources of one context: those whose names its base entities turn out to have.</summary>
internal sealed record FoundMessages(ContextSource Source, List<MessageDescriptor> Messages)
{
    /// <summary>Those that the application's services take or give, at any depth.</summary>
    public static List<MessageDescriptor> In(ApplicationCode code, string? package)
    {
        var seen = new HashSet<MessageDescriptor>();
        var methods = code
            .Services.Where(found =>
                (package ?? found.Service.File.Package) == found.Service.File.Package
                && !code.IsForeign(found.Service, found.Base)
            )
            .SelectMany(found => found.Service.Methods);
        return
        [
            .. methods
                .SelectMany(method => new[] { method.InputType, method.OutputType })
                .SelectMany(message => RouteAudit.Within(message, seen))
                .Where(message =>
                    message.ContainingType is null
                    && !message.File.Package.StartsWith("google.", StringComparison.Ordinal)
                ),
        ];
    }

    public IEnumerable<ResourceOptions> PairWith(IModel model) =>
        from message in Messages
        from entity in model
            .GetEntityTypes()
            .Where(type =>
                type is { BaseType: null, HasSharedClrType: false }
                && !type.IsOwned()
                && type.ClrType.Name == message.Name
            )
            .Take(1)
        select new ResourceOptions(message, entity.ClrType, Source.Type);
}
