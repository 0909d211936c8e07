using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Changes.Tables;

/// <summary>The revisions of all rows.</summary>
internal sealed class RevisionTable : OwnTable
{
    private readonly string _insert;
    private readonly string _purge;
    private readonly string _page;

    private RevisionTable(DbContext context, IEntityType type)
        : base(context, type)
    {
        const string OfRow = "FROM [Table] WHERE [Hierarchy] = @hierarchy AND [Key] = @key";
        const string Values = "@hierarchy, @key, @made, @caller, @action, @values";
        _insert = Named(
            $"INSERT INTO [Table] ([Hierarchy], [Key], [Time], [Caller], [Action], [Values]) {(IsPostgres ? $"SELECT * FROM unnest({Values})" : $"VALUES ({Values})")}"
        );
        _purge = Named(
            IsPostgres
                ? "DELETE FROM [Table] WHERE ([Hierarchy], [Key]) IN (SELECT * FROM unnest(@hierarchies, @keys))"
                : $"DELETE {OfRow}"
        );

        // What precedes a create is of another row that had this key, and that went with no save.
        _page = Named(
            $"""
            SELECT [Id], [Time], [Caller], [Action], [Values] {OfRow} AND [Id] < @before
            AND [Id] >= coalesce((SELECT max([Id]) {OfRow} AND [Action] = {(int)RevisionAction.Create}), 0)
            ORDER BY [Id] DESC LIMIT @most
            """
        );
    }

    public static RevisionTable Of(DbContext context) =>
        context.Model.GetOrAddRuntimeAnnotationValue(
            "ProtoHierarchy:Revisions",
            static own => new RevisionTable(own!, own!.Model.FindEntityType(ChangeTables.Revisions)!),
            context
        );

    public IEnumerable<Statement> Insert(List<(string Hierarchy, string Key, Revision Revision)> all) =>
        IsPostgres && all.Count > 0
            ?
            [
                new(
                    _insert,
                    ("hierarchy", all.ConvertAll(row => row.Hierarchy)),
                    ("key", all.ConvertAll(row => row.Key)),
                    ("made", all.ConvertAll(row => row.Revision.Time)),
                    ("caller", all.ConvertAll(row => row.Revision.Caller)),
                    ("action", all.ConvertAll(row => (long)row.Revision.Action)),
                    ("values", all.ConvertAll(row => row.Revision.Values))
                ),
            ]
            : all.Select(row => new Statement(
                _insert,
                ("hierarchy", row.Hierarchy),
                ("key", row.Key),
                ("made", row.Revision.Time),
                ("caller", row.Revision.Caller),
                ("action", (long)row.Revision.Action),
                ("values", row.Revision.Values)
            ));

    public IEnumerable<Statement> Purge(List<(string Hierarchy, string Key)> all) =>
        IsPostgres && all.Count > 0
            ?
            [
                new(
                    _purge,
                    ("hierarchies", all.ConvertAll(row => row.Hierarchy)),
                    ("keys", all.ConvertAll(row => row.Key))
                ),
            ]
            : all.Select(row => new Statement(_purge, ("hierarchy", row.Hierarchy), ("key", row.Key)));

    /// <summary>Up to a number of one row's, newest first.</summary>
    public Task<List<(long Id, Revision Revision)>> PageAsync(
        UnitOfWork work,
        string hierarchy,
        string key,
        long before,
        int most
    ) =>
        ReadAsync(
            work,
            new(_page, ("hierarchy", hierarchy), ("key", key), ("before", before), ("most", most)),
            async rows =>
            {
                var page = new List<(long, Revision)>();
                while (await rows.ReadAsync(work.CancellationToken))
                {
                    page.Add(
                        (
                            rows.GetInt64(0),
                            new(
                                rows.GetInt64(1),
                                rows.GetValue(2) as string,
                                (RevisionAction)rows.GetInt64(3),
                                rows.GetString(4)
                            )
                        )
                    );
                }

                return page;
            }
        );
}

/// <summary>One change of one row, as it is stored.</summary>
/// <param name="Time">As <see cref="OwnTable.Stored"/> gives it.</param>
/// <param name="Caller">Null if it had no name, or there was no request.</param>
/// <param name="Action">What it did.</param>
/// <param name="Values">As <see cref="Revisions.RevisionDraft"/> writes them.</param>
internal sealed record Revision(long Time, string? Caller, RevisionAction Action, string Values);
