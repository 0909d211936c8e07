using System.Linq.Expressions;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying.Filtering;

namespace ProtoHierarchy.Querying;

/// <summary>Subqueries for the rows that another row leads to. They have only those that the caller may see.</summary>
internal static class RelatedRows
{
    /// <summary>The owner must be of the class that has the relation.</summary>
    public static Expression Of(this Relation relation, Expression owner) =>
        relation.Link is { } link
            ? link.Rows().Joined(link.Near.Own, link.Near.Principal, owner).SelectMany(link.LinkedBy)
            : relation.Target.Live().Joined(relation.OtherKey, relation.OwnerKey, owner);

    /// <summary>The rows of the join table, whether or not the caller sees what they lead to.</summary>
    public static Expression Rows(this Link link) =>
        (link.Table?.Visible().OfType(link.Near.Own.Owner) ?? link.Navigation.JoinEntityType.All()).Live(
            link.Navigation.JoinEntityType
        );

    public static Expression VisibleRows(this Link link) =>
        link.Rows().Where(row => link.LinkedBy(row).Apply(nameof(Queryable.Any)));

    /// <summary>The one row, or none, that a row of the join table leads to.</summary>
    public static Expression LinkedBy(this Link link, Expression row) =>
        link.Far.Target!.Live().Joined(link.Far.Principal, link.Far.Own, row);

    /// <summary>The rows that belong to one parent.</summary>
    public static Condition Holds(this Parent parent, RowId id, QueryArguments arguments)
    {
        var refers = parent.Reference.Own.Is(id, arguments);
        return parent.Link is not { } link
            ? refers
            : new($"link {link.Navigation.JoinEntityType.Name} {refers.Shape}", (row, values) =>
                link.Far.Principal.WhenOwner(
                    row,
                    link.Rows()
                        .Where(refers, values)
                        .Joined(link.Far.Own, link.Far.Principal, row)
                        .Apply(nameof(Queryable.Any))
                )
            );
    }
}
