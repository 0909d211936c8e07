using ProtoHierarchy.Methods.Deleting;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writes;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Querying.Filtering;
using ProtoHierarchy.Querying.Paths;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.RequestIds;

namespace ProtoHierarchy.Methods;

/// <summary>Tells beforehand what a call would be refused or would change, so that a page need not offer it or can say so.</summary>
internal sealed class Previewer(ResourceModel resource, Sessions sessions)
{
    private static readonly WriteKind[] s_writes =
    [
        WriteKind.Update,
        WriteKind.Delete,
        WriteKind.Undelete,
        WriteKind.Purge,
    ];

    /// <param name="caller">One who may get the row.</param>
    /// <param name="id">With none, only what holds for all rows is told.</param>
    public Task<Preview> PreviewAsync(Caller caller, RowId? id) => sessions.ReadAsync(caller, async session =>
        {
            var access = await session.Access.FieldsOfAsync(resource);
            var rules = id is null ? null : await session.Access.RulesOfAsync(resource);
            var row = rules is null ? null : await LoadAsync(session, id!);
            var refused = new List<WriteKind>();
            foreach (var kind in row is null ? [] : s_writes)
            {
                refused.AddRange(
                    await rules!.MayWriteAsync(kind, row!.Entity, session.Unit.CancellationToken) ? [] : [kind]
                );
            }

            var limits = access.Limits.FindAll(limit =>
                row is null ? limit.Exception is null : limit.HoldsWith(row.ExceptionsMet)
            );
            return new Preview(access, limits, refused)
            {
                Undecided = row is null ? [.. access.Limits.Except(limits)] : [],
                Closed = await ClosedAsync(session),
                ClassChanges = ClassChangesOf(session, limits),
                CanSortInside = session.Queries.Dialect.CanEnter,
                IsSearched = await IsSearchedAsync(session),
                KeepsRequestIds = session.Context.Model.FindEntityType(typeof(RecordedRequest)) is not null,
            };
        });

    /// <summary>What would become of other rows if these went for good. NOT_FOUND if the caller cannot see one.</summary>
    public Task<List<DeleteEffect>> PreviewDeleteAsync(Caller caller, List<RowId> ids) =>
        sessions.ReadAsync(
            caller,
            session =>
                Snapshots.RunAsync(
                    session.Unit,
                    async _ =>
                    {
                        var stored = new HashSet<RowId>();
                        foreach (var id in ids)
                        {
                            stored.Add(resource.IdOf(await session.Queries.GetAsync(resource, id, withDeleted: true)));
                        }

                        return await DeleteSurvey.RunAsync(session.Queries, resource, [.. stored]);
                    },
                    isOneQuery: false
                ),
            searches: true
        );

    private async Task<bool> IsSearchedAsync(Session session)
    {
        foreach (var path in SearchedFields.Of(resource, session.Queries.Dialect))
        {
            if (!(await session.Access.GuardAsync(resource, path, "filter")).IsHidden)
            {
                return true;
            }
        }

        return false;
    }

    private async Task<Row> LoadAsync(Session session, RowId id)
    {
        var row = await session.Queries.GetAsync(resource, id, withDeleted: true, tracked: true);
        await new RowLoader(session, new(new([], session.Services))).CompleteAsync(resource, [row]);
        await session.Queries.ReadExceptionsAsync(resource, [row]);
        return row;
    }

    private async Task<HashSet<ResourceModel?>> ClosedAsync(Session session)
    {
        var references = resource
            .Classes.SelectMany(type => type.WithValues())
            .SelectMany(type => type.References)
            .Concat(resource.Parents.Select(parent => parent.Reference));
        var closed = new HashSet<ResourceModel?>();
        foreach (var target in references.Select(reference => reference.Target))
        {
            closed.UnionWith(await session.Access.IsClosedAsync(target) ? [target] : []);
        }

        return closed;
    }

    private ILookup<ClassModel, ClassModel> ClassChangesOf(Session session, List<FieldLimit> limits)
    {
        var classes = resource.Classes.Where(type => type.Flat.IsConcrete).ToList();
        return (
            from old in classes
            from next in classes
            where old != next && Reclassify.FindObstacle(session, old, next) is null
            where !limits.Exists(limit => limit.Locks && limit.IsLostBetween(old.ClrType, next.ClrType))
            select (old, next)
        ).ToLookup(change => change.old, change => change.next);
    }
}

/// <summary>What one caller can do with a resource, or with one row of it.</summary>
/// <param name="Access">All limits of the caller's.</param>
/// <param name="Limits">Those that hold for the row, or for every row.</param>
/// <param name="Refused">What the caller may not do to the row.</param>
internal sealed record Preview(ResourceAccess Access, List<FieldLimit> Limits, List<WriteKind> Refused)
{
    /// <summary>With no row, the limits that hold for some.</summary>
    public required List<FieldLimit> Undecided { get; init; }

    /// <summary>The resources that it refers to, and that the caller may not name.</summary>
    public required HashSet<ResourceModel?> Closed { get; init; }

    /// <summary>The classes that a row of each class can be given.</summary>
    public required ILookup<ClassModel, ClassModel> ClassChanges { get; init; }

    public required Func<ObjectField, bool> CanSortInside { get; init; }

    /// <summary>Whether a bare word in a filter is looked for in any text that the caller sees.</summary>
    public required bool IsSearched { get; init; }

    public required bool KeepsRequestIds { get; init; }
}
