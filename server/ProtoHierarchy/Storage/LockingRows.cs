using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Storage;

/// <summary>
/// The start of a query that locks the rows which it finds, so that a write locks and reads with one statement.
/// PostgreSQL narrows such a subquery by the outer query's tests. It passes over a row that another write holds, since
/// after a wait it would read other tables as they were before that.
/// </summary>
internal static class LockingRows
{
    /// <summary>Whether it is PostgreSQL, and the whole row is one of one table.</summary>
    public static bool Fit(UnitOfWork unit, IEntityType root) =>
        Providers.Of(unit.Context) == Provider.Postgres
        && root.GetOrAddRuntimeAnnotationValue("ProtoHierarchy:OneTable", static root => IsInOneTable(root!), root);

    public static Expression Of(UnitOfWork unit, IEntityType served)
    {
        var (sql, table) = (
            new RawSql(unit),
            unit.Context.Model.FindEntityType(served.Name)!.GetTableMappings().Single().Table
        );
        var text =
            $"SELECT {string.Join(", ", table.Columns.Select(sql.Name))} FROM {sql.Name(table)} FOR NO KEY UPDATE SKIP LOCKED";
        var make = new Func<DbContext, string, Expression>(RootOf<object>)
            .Method.GetGenericMethodDefinition()
            .MakeGenericMethod(served.ClrType);
        return (Expression)make.Invoke(null, [unit.Context, text])!;
    }

    private static bool IsInOneTable(IEntityType root) =>
        root is { HasSharedClrType: false }
        && (root.GetViewName() ?? root.GetSqlQuery() ?? root.GetFunctionName()) is null
        && root.GetTableMappings().ToList() is [var own]
        && root.GetDerivedTypesInclusive()
            .All(type =>
                !type.OwnedNavigations().Any()
                && !type.GetComplexProperties().Any()
                && type.GetTableMappings().All(mapping => mapping.Table == own.Table)
                && type.GetDeclaredProperties().All(property => KeepsItsName(property, own.Table))
            );

    /// <summary>EF reads raw SQL by the names that columns had before it told those of sibling classes apart.</summary>
    private static bool KeepsItsName(IProperty property, ITable table) =>
        property.GetDefaultColumnMappings().All(mapping => mapping.Column.Name == table.FindColumn(property)?.Name);

    private static Expression RootOf<T>(DbContext context, string sql)
        where T : class => ((QueryRootExpression)context.Set<T>().FromSqlRaw(sql).Expression).DetachQueryProvider();
}
