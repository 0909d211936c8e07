using ProtoHierarchy.Methods.Reads;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying.Paging;

namespace ProtoHierarchy.Methods;

/// <summary>What runs the standard methods of one resource.</summary>
internal sealed class ResourceMethods
{
    public ResourceMethods(ResourceModel resource, Sessions sessions, Validators validators, TimeProvider clock)
    {
        var terms = new ListTerms(resource, sessions.Catalog.Dialect);
        Sessions = sessions;
        Getter = new(resource, sessions);
        Lister = new(resource, sessions, terms, clock);
        Aggregator = new(resource, sessions, terms, clock);
        Writes = new(resource, sessions, new Replays(resource, sessions.Catalog.Store.Database, clock), validators);
        Previewer = new(resource, sessions);
        Reviewer = new(resource, sessions);
    }

    public Sessions Sessions { get; }

    public Getter Getter { get; }

    public Lister Lister { get; }

    public Aggregator Aggregator { get; }

    public WritePipeline Writes { get; }

    public Previewer Previewer { get; }

    public Reviewer Reviewer { get; }
}
