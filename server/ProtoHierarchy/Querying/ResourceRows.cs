using System.Linq.Expressions;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Querying;

/// <summary>In a query, the rows of a resource that the caller may see. <see cref="QueryBinder"/> gives it that meaning.</summary>
/// <param name="resource">The resource.</param>
/// <param name="ofKnownClasses">False for the rows that are of none of its classes instead, and null for both.</param>
internal sealed class ResourceRows(ResourceModel resource, bool? ofKnownClasses) : Expression
{
    public bool? OfKnownClasses { get; } = ofKnownClasses;

    public ResourceModel Resource { get; } = resource;

    /// <summary>Where they come from, if not from the plain table.</summary>
    public Expression? Source { get; init; }

    public override ExpressionType NodeType => ExpressionType.Extension;

    public override Type Type { get; } = typeof(IQueryable<>).MakeGenericType(resource.Entity.ClrType);

    protected override Expression VisitChildren(ExpressionVisitor visitor) => this;
}
