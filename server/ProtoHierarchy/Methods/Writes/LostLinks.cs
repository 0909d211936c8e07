using ModelUtils;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Writes;

/// <summary>The many-to-many links that a change of class removes, as it does any value that the new class has no field for.</summary>
internal static class LostLinks
{
    public static List<LinkField> Between(ClassModel from, ClassModel to) =>
        [
            .. from
                .Writable.OfType<LinkField>()
                .Where(field =>
                    field.Link is { Table: null } link
                    && link.Navigation.JoinEntityType.FindDeleteTime() is null
                    && !link.Navigation.DeclaringEntityType.IsAssignableFrom(to.Entity)
                ),
        ];

    /// <summary>False if the row has links that the caller cannot see, which no write of its removes.</summary>
    public static async Task<bool> TryRemoveAsync(LinkField field, Row row, RowLoader loader, ChangeSet changes)
    {
        var (link, queries) = (field.Link, loader.Session.Queries);
        var id = link.Near.Principal.IdOf(row)!;
        if (
            await queries.CountAsync(link.Navigation.JoinEntityType.All().Unfiltered().WithIds(link.Near.Own, [id]))
            > await queries.CountAsync(link.VisibleRows().WithIds(link.Near.Own, [id]))
        )
        {
            return false;
        }

        (
            await LinkChanges.PlanAsync(loader, changes, [new(row, link, []) { IsNew = false, IsImplied = false }])
        ).Apply();
        return true;
    }
}
