using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Diagnostics;

namespace ModelUtils;

/// <summary>Keeps ExecuteDelete from purging soft-deletable rows unless the query asks to see deleted ones.</summary>
internal sealed class ExecuteDeleteGuard : IQueryExpressionInterceptor
{
    public Expression QueryCompilationStarting(Expression queryExpression, QueryExpressionEventData eventData)
    {
        if (
            queryExpression is MethodCallExpression { Method.Name: "ExecuteDelete" } call
            && eventData.Context!.Model.FindEntityType(call.Method.GetGenericArguments()[0]) is { } type
            && type.GetDerivedTypesInclusive().Any(derived => derived.FindDeleteTime() is not null)
            && !ShowsDeleted(call)
        )
        {
            throw new InvalidOperationException(
                $"ExecuteDelete would remove {type.ShortName()} rows for good. Use RemoveAllAsync to mark them "
                    + "as deleted, or IncludeDeleted().ExecuteDelete() to purge them."
            );
        }

        return queryExpression;
    }

    /// <summary>Whether the query turns off all filters, or that of soft delete by its name.</summary>
    private static bool ShowsDeleted(Expression query) =>
        query is MethodCallExpression { Arguments: [var source, ..] } call
        && (IgnoresSoftDelete(call) || ShowsDeleted(source));

    private static bool IgnoresSoftDelete(MethodCallExpression call) =>
        call.Method.Name == nameof(EntityFrameworkQueryableExtensions.IgnoreQueryFilters)
        && call.Arguments switch
        {
            [_] => true,
            [_, ConstantExpression { Value: IEnumerable<string> names }] => names.Contains(SoftDelete.FilterName),
            _ => false,
        };
}
