using System.Linq.Expressions;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Querying.Filtering;

/// <summary>The rows that a list or a total is about.</summary>
internal sealed class Matches(ResourceModel resource)
{
    public QueryArguments Arguments { get; } = new();

    public List<Condition> Conditions { get; } = [];

    /// <summary>The parents that they are confined to, as in <c>/shelters/7/animals</c>.</summary>
    public List<(Parent Parent, RowId Id)> Parents { get; } = [];

    public bool ShowDeleted { get; init; }

    public string Filter { get; set; } = "";

    public QueryDefinition? Named { get; set; }

    public string Shape => $"{ShowDeleted} {string.Join(" & ", Conditions.Select(condition => condition.Shape))}";

    public bool MayBeCompiled => Named?.IsEvaluated != true;

    public void Confine(Parent parent, RowId id)
    {
        Parents.Add((parent, id));
        Conditions.Add(parent.Holds(id, Arguments));
    }

    /// <summary>A second test of the class would only make the planner expect too few rows.</summary>
    public Expression Rows(Expression[] values) =>
        Conditions.Aggregate(
            resource.Visible(ShowDeleted, ofKnownClasses: Conditions.Exists(test => test.NamesClasses) ? null : true),
            (rows, condition) => rows.Where(condition, values)
        );

    public Task<long> CountAsync(Queries queries) => queries.CountAsync(Rows(Arguments.Captured()));

    /// <summary>NOT_FOUND unless the caller can see each parent. Rows prove that it exists, but not that.</summary>
    public async ValueTask CheckParentsAsync(Queries queries, bool foundRows)
    {
        foreach (var (parent, id) in Parents)
        {
            if (!foundRows || parent.Reference.Target!.IsPrivate)
            {
                await CheckParentAsync(queries, parent, id);
            }
        }
    }

    public static async Task CheckParentAsync(Queries queries, Parent parent, RowId id)
    {
        var (target, principal) = (parent.Reference.Target!, parent.Reference.Principal);
        if (parent.Reference.ForeignKey.PrincipalKey.IsPrimaryKey())
        {
            await queries.GetAsync(target, id, selection: new(target, _ => false, []));
        }
        else if ((await queries.FindIdsAsync(target.Visible().OfType(principal.Owner), principal, [id])).Count == 0)
        {
            throw new ApiException(ErrorReason.NotFound, $"There is no {target.Describe(id)}.");
        }
    }
}
