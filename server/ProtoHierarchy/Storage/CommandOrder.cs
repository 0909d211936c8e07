using Microsoft.EntityFrameworkCore.Update;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Storage;

/// <summary>
/// The order of a save's statements: by table, operation and key. EF's own order goes by class before key, which
/// would number a mixed batch class by class. Temporary keys ascend, so here ids follow the request.
/// </summary>
internal sealed class CommandOrder : IComparer<IReadOnlyModificationCommand>
{
    public static void AddTo(DbContextOptionsBuilder options) =>
        options.ReplaceService<IComparer<IReadOnlyModificationCommand>, CommandOrder>();

    public int Compare(IReadOnlyModificationCommand? x, IReadOnlyModificationCommand? y)
    {
        var order =
            (x!.Schema, x.TableName) == (y!.Schema, y.TableName)
                ? x.EntityState - y.EntityState
                : string.CompareOrdinal($"{x.Schema}.{x.TableName}", $"{y.Schema}.{y.TableName}");
        if (order != 0 || x.Entries is not [var left, ..] || y.Entries is not [var right, ..])
        {
            return order;
        }

        var (key, otherKey) = (left.EntityType.FindPrimaryKey()!, right.EntityType.FindPrimaryKey()!);
        return key == otherKey
            ? key
                .Properties.Select(part => part.GetCurrentValueComparer().Compare(left, right))
                .FirstOrDefault(result => result != 0)
            : string.CompareOrdinal(key.DeclaringEntityType.Name, otherKey.DeclaringEntityType.Name);
    }
}
