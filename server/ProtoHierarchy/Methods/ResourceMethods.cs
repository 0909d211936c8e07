using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Methods;

/// <summary>The standard methods of one resource.</summary>
internal sealed class ResourceMethods(ResourceModel resource, WorkStarter starter, TimeProvider clock)
{
    public Getter Getter { get; } = new(resource, starter);

    public Lister Lister { get; } = new(resource, starter, clock);

    public Creator Creator { get; } = new(resource, starter, new Replays(resource, starter.Catalog.Store, clock));

    public Updater Updater { get; } = new(resource, starter);

    public Upserter Upserter { get; } = new(resource, starter);

    public Reclassifier Reclassifier { get; } = new(resource, starter);

    public Deleter Deleter { get; } = new(resource, starter);

    public Reviewer Reviewer { get; } = new(resource, starter);
}
