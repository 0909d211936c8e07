using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>
/// Finds the rows that the database or EF would remove or change along with some that are deleted, behind the back of the
/// rules: those that the caller cannot see or this version cannot read, and those that a cascade reaches through keys that are no fields.
/// </summary>
internal sealed class UnseenDependents(ResourceModel resource, HierarchyModel model)
{
    /// <summary>Call it once the references that the caller can see are released. <paramref name="unfiltered"/> counts the rows that query filters hide too.</summary>
    public async Task<bool> ExistAsync(Queries queries, List<RowId> ids, bool unfiltered)
    {
        var leaving = resource.Entity.All().WithIds(resource.Key, ids);
        var direct = resource
            .Referrers.Where(referrer => referrer.Resource.IsPrivate || referrer.Resource.MayHaveUnknownClasses)
            .Select(referrer => Without(ids, referrer.Resource, DependentsOf(leaving, referrer.Reference.ForeignKey)));
        var viaFields = resource.Referrers.Select(referrer => referrer.Reference.ForeignKey);
        foreach (var rows in direct.Concat(Reached(leaving, KeysTo(resource.Entity).Except(viaFields), [])))
        {
            if (
                await queries.AnyAsync(
                    unfiltered ? rows.Unfiltered() : rows.WithDeleted(resource.DeleteTime is not null)
                )
            )
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The foreign keys along which the database acts on a delete, or EF does on the rows that it tracks.</summary>
    private static IEnumerable<IForeignKey> KeysTo(IEntityType type) =>
        type.GetDerivedTypesInclusive()
            .SelectMany(derived => derived.GetReferencingForeignKeys())
            .Distinct()
            .Where(key =>
                key is { IsOwnership: false, DeleteBehavior: not DeleteBehavior.ClientNoAction } && !key.IsBaseLinking()
            );

    private static Expression DependentsOf(Expression principals, IForeignKey key)
    {
        var reference = new Reference(key);
        return key
            .DeclaringEntityType.All()
            .Where(dependent =>
                principals.Joined(reference.Principal, reference.Own, dependent).Apply(nameof(Queryable.Any))
            );
    }

    private Expression Without(List<RowId> ids, ResourceModel holder, Expression rows) =>
        holder == resource ? rows.WithIds(holder.Key, ids, expected: false) : rows;

    /// <summary>A query for each way that leads to a resource with rules. One that goes round in a circle ends there.</summary>
    private IEnumerable<Expression> Reached(Expression principals, IEnumerable<IForeignKey> keys, IForeignKey[] way) =>
        keys.Where(key => LeadsToRules(key, []))
            .SelectMany(key =>
                model.Ruling(key.DeclaringEntityType).Any() || way.Contains(key)
                    ? [DependentsOf(principals, key)]
                    : Reached(DependentsOf(principals, key), KeysTo(key.DeclaringEntityType), [.. way, key])
            );

    private bool LeadsToRules(IForeignKey key, HashSet<IForeignKey> seen) =>
        model.Ruling(key.DeclaringEntityType).Any()
        || (
            key.DeleteBehavior is DeleteBehavior.Cascade or DeleteBehavior.ClientCascade
            && seen.Add(key)
            && KeysTo(key.DeclaringEntityType).Any(next => LeadsToRules(next, seen))
        );
}
