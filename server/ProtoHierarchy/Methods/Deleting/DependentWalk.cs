using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Deleting;

/// <summary>Follows every foreign key from rows that go for good, through rows that are not served too.</summary>
/// <param name="queries">The caller's.</param>
/// <param name="resource">What the caller deletes.</param>
internal abstract class DependentWalk(Queries queries, ResourceModel resource)
{
    private readonly HashSet<(IEntityType Root, RowId Id)> _leaving = [];

    /// <summary>The keys that do not cascade. They wait until it is known which of their rows go anyway.</summary>
    private readonly List<Step> _later = [];

    protected Queries Queries => queries;

    protected ResourceModel Resource => resource;

    protected int LeavingCount => _leaving.Count;

    protected async Task WalkAsync(List<RowId> ids)
    {
        await FollowAsync(resource.Entity, ids);
        foreach (var step in _later.OrderByDescending(step => step.IsOfMembers))
        {
            await TakeAsync(step);
        }
    }

    /// <summary>Sees to the many-to-many links of rows that go.</summary>
    protected abstract Task UnlinkAsync(IEntityType type, RowId[] ids);

    /// <summary>Sees to the rows of one key, and follows those that go.</summary>
    protected abstract Task TakeAsync(Step step);

    /// <param name="type">Of rows that go.</param>
    /// <param name="ids">Theirs.</param>
    /// <param name="keep">Becomes <see cref="Step.Keep"/>.</param>
    protected async Task FollowAsync(IEntityType type, List<RowId> ids, Func<Task>? keep = null)
    {
        _leaving.UnionWith(ids.Select(id => (type.GetRootType(), id)));
        foreach (var chunk in ids.Chunk(Limits.PageSize))
        {
            await UnlinkAsync(type, chunk);
            foreach (var key in DependentKeys.To(type, queries.Model))
            {
                var holder = queries.Model.Find(key.DeclaringEntityType, resource.Package);
                var reference = holder?.References.First(own => own.ForeignKey == key) ?? new Reference(key);
                var step = new Step(
                    reference,
                    holder,
                    await ValuesAsync(reference, type, chunk),
                    keep ?? (() => Task.CompletedTask)
                );
                if (step.Values.Count == 0)
                {
                    continue;
                }

                if (step.OnDelete == OnDelete.Cascade)
                {
                    await TakeAsync(step);
                }
                else
                {
                    _later.Add(step);
                }
            }
        }
    }

    /// <summary>What a foreign key to any of these rows holds.</summary>
    protected async Task<List<RowId>> ValuesAsync(Reference reference, IEntityType type, RowId[] ids) =>
        reference.ForeignKey.PrincipalKey.IsPrimaryKey()
            ? [.. ids]
            : await queries.ListIdsAsync(
                type.All()
                    .Unfiltered()
                    .WithIds(Key.Of(type.FindPrimaryKey()!, type), ids)
                    .OfType(reference.Principal.Owner),
                reference.Principal
            );

    protected bool IsLeaving(IEntityType type, RowId id) => _leaving.Contains((type.GetRootType(), id));

    /// <summary>No more than it takes to tell that there are too many.</summary>
    protected Task<List<RowId>> IdsAsync(Expression rows, IEntityType type)
    {
        var key = Key.Of(type.FindPrimaryKey()!, type);
        return queries.ListIdsAsync(
            rows.SortedBy(key, queries.Dialect)
                .Apply("Take", Expression.Constant(Limits.Dependents + Limits.BatchSize + 1)),
            key
        );
    }

    /// <summary>The rows that refer, by one foreign key, to any of some that go.</summary>
    /// <param name="Reference">The key.</param>
    /// <param name="Holder">Null if they are not served.</param>
    /// <param name="Values">What it holds.</param>
    /// <param name="Keep">Puts the rows on the way to them into the change set, so that EF knows in which order to save.</param>
    protected sealed record Step(Reference Reference, ResourceModel? Holder, List<RowId> Values, Func<Task> Keep)
    {
        public OnDelete OnDelete { get; } = DependentKeys.BehaviourOf(Reference, Holder);

        public IEntityType Type => Reference.ForeignKey.DeclaringEntityType;

        /// <summary>Whether they are nested in those as a collection.</summary>
        public bool IsOfMembers =>
            Reference.Target?.Relations.Any(relation =>
                relation.Reference == Reference && relation.Navigation.IsCollection
            ) == true;

        /// <summary>Where the model cascades a reference that is cleared, its row goes too, if it can be restored.</summary>
        public bool DeletesSoftly =>
            OnDelete == OnDelete.Release
            && DependentKeys.Cascades(Reference.ForeignKey)
            && Holder is { IsSoftDeleted: true };

        public Expression Among(Expression rows) => rows.WithIds(Reference.Own, Values);
    }
}
