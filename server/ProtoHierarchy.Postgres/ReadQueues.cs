using System.Collections.Concurrent;
using ProtoHierarchy.Model;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Postgres;

/// <summary>Which reads by id of one database may share a query, and with which others.</summary>
internal sealed class ReadQueues
{
    private readonly ConcurrentDictionary<RowRead.Kind, SharedReads?> _byKind = [];

    /// <summary>Null for a kind that is left to EF.</summary>
    public SharedReads? Of(RowRead.Kind kind) => _byKind.GetOrAdd(kind, static (kind, own) => own.Make(kind), this);

    /// <summary>Whether a get reads every column anyway, so that the whole entity which a write needs serves it too.</summary>
    private static bool ShowsAll(ResourceModel resource) =>
        resource.Reads.Shadows is []
        && resource
            .Entity.GetDerivedTypesInclusive()
            .SelectMany(type => type.GetDeclaredProperties())
            .Except(resource.Fields.SelectMany(field => field.Member.Columns))
            .All(unshown => unshown == resource.Entity.FindDiscriminatorProperty());

    private SharedReads? Make(RowRead.Kind kind)
    {
        // Rows are matched to their callers by id, so the database must compare ids as .NET does, which text may not.
        if (
            kind.Resource.Key.Columns is not [var key]
            || !PlainTables.IsPlainKey(key)
            || (kind.Tracked && !Untracked.Of(kind.Resource.Entity).CanBeRead)
        )
        {
            return null;
        }

        return kind.Tracked && ShowsAll(kind.Resource) ? Of(kind with { Tracked = false }) : new();
    }
}
