using System.Linq.Expressions;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Querying.Filtering;

namespace ProtoHierarchy.Querying;

/// <summary>
/// Asks the database which row a foreign key means. A collation may ignore case, accents or trailing spaces, and the
/// model need not say so.
/// </summary>
internal static class Spellings
{
    /// <summary>Each id is a column of the query. A shorter list is padded, so that one compiled query serves all.</summary>
    private const int Chunk = 32;

    public static bool MayVary(this Queries queries, Reference reference) =>
        reference.Principal.Text.IsCollated && !queries.Dialect.AlwaysScans;

    /// <summary>
    /// For those of the values that refer to a row, its key as that row spells it. It may be hidden from the caller,
    /// so the result is only for finding it among visible rows.
    /// </summary>
    public static async Task<Dictionary<RowId, RowId>> FindSpellingsAsync(
        this Queries queries,
        Reference reference,
        IEnumerable<RowId> values
    )
    {
        var (key, rows) = (reference.Principal, reference.ForeignKey.PrincipalEntityType.All().Unfiltered());
        var ids = values.ToHashSet();
        var exact = ids.Count > Chunk ? await queries.FindIdsAsync(rows, key, ids) : [];
        var spellings = exact.ToDictionary(id => id);
        foreach (var chunk in ids.Except(exact).Chunk(Chunk))
        {
            var arguments = new QueryArguments();
            var tests = Enumerable
                .Range(0, Chunk)
                .Select(index => key.Is(chunk[index % chunk.Length], arguments))
                .ToList();
            var found = queries.Run(
                $"spellings {reference.ForeignKey.PrincipalEntityType.Name} {key.Name}",
                arguments,
                given =>
                    rows.Where(Condition.Join(isAnd: false, tests), given)
                        .Select(
                            rows.Lambda(row =>
                                Projections.Beside(
                                    entity: null,
                                    [
                                        .. tests.Select(test => Flag(test.Build(row, given))),
                                        .. key.Parts.Select(part => part.Access(row)),
                                    ]
                                )
                            )
                        )
            );
            await foreach (Projections.Found row in found.WithCancellation(queries.CancellationToken))
            {
                foreach (var id in chunk.Where((_, index) => row.Values[index] is 1))
                {
                    spellings[id] = key.IdOf(row.Values.AsSpan(Chunk..))!;
                }
            }
        }

        return spellings;
    }

    private static ConditionalExpression Flag(Expression test) =>
        Expression.Condition(test, Expression.Constant(1), Expression.Constant(0));
}
