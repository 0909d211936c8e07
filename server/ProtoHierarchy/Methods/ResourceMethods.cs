using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Methods;

/// <summary>What runs the standard methods of one resource.</summary>
internal sealed class ResourceMethods(ResourceModel resource, Sessions sessions, TimeProvider clock)
{
    public Getter Getter { get; } = new(resource, sessions);

    public Lister Lister { get; } = new(resource, sessions, clock);

    public WritePipeline Writes { get; } =
        new(resource, sessions, new Replays(resource, sessions.Catalog.Store.Database, clock));

    public Previewer Previewer { get; } = new(resource, sessions);

    public Reviewer Reviewer { get; } = new(resource, sessions);
}
