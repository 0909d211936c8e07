using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using ModelUtils;

namespace ProtoHierarchy.Model.Rules;

/// <summary>EF's global query filters.</summary>
internal static class QueryFilters
{
    /// <summary>Whether the application filters this type's rows, beyond ModelUtils' soft delete.</summary>
    public static bool HasOwnFilter(this IEntityType type)
    {
        var root = type.GetRootType();
        var hasSoftDelete = root.GetDerivedTypesInclusive().Any(derived => derived.FindDeleteTime() is not null);
        return root.GetDeclaredQueryFilters().Any(filter => !hasSoftDelete || filter.Key != SoftDelete.FilterName);
    }

    /// <summary>Whether a term of a filter goes by the row alone, as <c>!IsDeleted</c> does.</summary>
    public static bool HasRowTerms(this IEntityType root) =>
        TermsOf(root, Expression.Parameter(root.ClrType)).Any(term => !IsCallers(term));

    /// <summary>
    /// Whether a row meets each term that is the caller's, as a tenant is, and fails one of the others. It is for a
    /// query with no filters.
    /// </summary>
    public static Expression IsLeftOutForAll(DbContext context, IEntityType root, Expression row)
    {
        var terms = TermsOf(context.Model.FindEntityType(root.Name)!, row).ToLookup(IsCallers);
        var test = terms[false]
            .Select(Expression.Not)
            .Aggregate((Expression)Expression.Constant(false), Expression.OrElse);
        return new ThisContext(context).Visit(terms[true].Aggregate(test, Expression.AndAlso));
    }

    private static IEnumerable<Expression> TermsOf(IEntityType root, Expression row)
    {
        static IEnumerable<Expression> Split(Expression test) =>
            test is BinaryExpression { NodeType: ExpressionType.AndAlso } both
                ? Split(both.Left).Concat(Split(both.Right))
                : [test];

        return root.GetDeclaredQueryFilters()
            .Select(filter => filter.Expression)
            .OfType<LambdaExpression>()
            .SelectMany(filter => Split(ReplacingExpressionVisitor.Replace(filter.Parameters[0], row, filter.Body)));
    }

    private static bool IsCallers(Expression term)
    {
        var finder = new CallerFinder();
        finder.Visit(term);
        return finder.Found;
    }

    /// <summary>Finds the context, a set, a captured object, or a static member or function of the application's.</summary>
    private sealed class CallerFinder : ExpressionVisitor
    {
        public bool Found { get; private set; }

        public override Expression? Visit(Expression? node)
        {
            static bool IsApplications(Type? type) => type != typeof(EF) && type?.Namespace?.Split('.')[0] != "System";

            Found |= node switch
            {
                ConstantExpression constant => constant.Value is not (null or ValueType or string),
                MemberExpression { Expression: null } access => IsApplications(access.Member.DeclaringType),
                MethodCallExpression { Object: null } call => IsApplications(call.Method.DeclaringType),
                _ => node is QueryRootExpression,
            };
            return Found ? node : base.Visit(node);
        }
    }

    /// <summary>A filter holds the context that built the model, and EF reads the running one in its place.</summary>
    private sealed class ThisContext(DbContext context) : ExpressionVisitor
    {
        [return: System.Diagnostics.CodeAnalysis.NotNullIfNotNull(nameof(node))]
        public override Expression? Visit(Expression? node) =>
            node is not null && node.Type != typeof(object) && node.Type.IsInstanceOfType(context)
                ? Expression.Constant(context, node.Type)
                : base.Visit(node);
    }
}
