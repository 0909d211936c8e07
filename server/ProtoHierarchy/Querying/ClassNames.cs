using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Querying;

/// <summary>
/// Tells a row's class by its discriminator as it is read, as EF does for an entity. For one row, a database takes longer
/// to plan those tests than to find it.
/// </summary>
internal sealed class ClassNames(ResourceModel resource, Expression row) : ExpressionVisitor
{
    /// <summary>What a query gives for a row whose name is not exactly that of one of the resource's classes.</summary>
    public const string Other = "";

    private readonly Expression _name = Member.Of(resource.Entity.FindDiscriminatorProperty()!).Access(row);

    public static bool CanTell(ResourceModel resource) =>
        resource.Reads is { IsWhole: false, Shadows: [] }
        && resource.Entity.FindDiscriminatorProperty() is { } name
        && name.ClrType == typeof(string)
        && name.GetTypeMapping().Converter is null;

    /// <summary>Reads rows of any class in the full view.</summary>
    public static Expression Project(Expression rows, ResourceModel resource) =>
        rows.Select(
            rows.Lambda(row =>
            {
                var names = new ClassNames(resource, row);
                return Expression.Condition(
                    names.IsAny(resource.Classes.Where(type => type.Flat.IsConcrete).Select(type => type.Entity)),
                    names.Visit(Projections.Of(row, resource, resource.Full, also: null, selected: null)),
                    Expression.Constant(Other),
                    typeof(object)
                );
            })
        );

    protected override Expression VisitTypeBinary(TypeBinaryExpression node) =>
        IsAny(
            resource
                .Entity.GetConcreteDerivedTypesInclusive()
                .Where(type => type.ClrType.IsAssignableTo(node.TypeOperand))
        );

    /// <summary>EF cannot translate it, and so leaves it out of the SQL.</summary>
    private static bool AreSame(string stored, string name) => stored == name;

    private Expression IsAny(IEnumerable<IEntityType> types) =>
        types
            .Select(
                Expression (type) =>
                    Expression.Call(
                        typeof(ClassNames),
                        nameof(AreSame),
                        [],
                        _name,
                        Expression.Constant(type.GetDiscriminatorValue(), typeof(string))
                    )
            )
            .Aggregate(Expression.OrElse);
}
