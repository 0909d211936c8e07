using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace ModelUtils;

/// <summary>Queries that choose among the classes of a hierarchy.</summary>
public static class Subclasses
{
    /// <summary>Keeps the rows that are any of <paramref name="types"/>, or descend from one.</summary>
    public static IQueryable<T> InstanceOf<T>(this IQueryable<T> query, params Type[] types)
    {
        var row = Expression.Parameter(typeof(T), "row");
        var test = types.Aggregate<Type, Expression>(Expression.Constant(false), (others, type) =>
            Expression.OrElse(others, Expression.TypeIs(row, type))
        );
        return query.Where(Expression.Lambda<Func<T, bool>>(test, row));
    }

    /// <summary>Keeps the rows of exactly <paramref name="type"/>, without its descendants.</summary>
    public static IQueryable<T> ExactlyOf<T>(this IQueryable<T> query, Type type)
    {
        var row = Expression.Parameter(typeof(T), "row");
        return query.Where(Expression.Lambda<Func<T, bool>>(IsExactly(row, type), row));
    }

    /// <summary>
    /// Reads the columns of <typeparamref name="T"/> and of <paramref name="types"/> only. Every row still comes
    /// as its real class, untracked, with the properties that were not read at their initial values.
    /// </summary>
    public static IQueryable<T> SelectSubclasses<T>(this IQueryable<T> query, DbContext context, params Type[] types)
        where T : class =>
        query.Select(
            (Expression<Func<T, T>>)
                Selector(context.Set<T>().EntityType, property =>
                    types.Append(typeof(T)).Any(property.DeclaringType.ClrType.IsAssignableFrom)
                )
        );

    /// <summary>The test behind <see cref="ExactlyOf"/>, for code that builds expressions.</summary>
    public static Expression IsExactly(Expression row, Type type) =>
        Expression.Equal(
            Expression.Call(row, typeof(object).GetMethod(nameof(GetType))!),
            Expression.Constant(type, typeof(Type))
        );

    /// <summary>
    /// The projection behind <see cref="SelectSubclasses"/>, for code that builds expressions. It copies the
    /// properties that <paramref name="read"/> accepts into a new object of the row's class.
    /// </summary>
    public static LambdaExpression Selector(IEntityType type, Func<IProperty, bool> read)
    {
        var row = Expression.Parameter(type.ClrType, "row");

        // EF reads a column again for each mention of it, so a class's properties are set once, around its subclasses.
        Expression Make(IEntityType own, IEnumerable<IProperty> properties)
        {
            Expression? made = own.IsAbstract() ? null : Expression.New(own.ClrType);
            foreach (var child in own.GetDirectlyDerivedTypes().Where(HasRows))
            {
                var (test, other) = (Expression.TypeIs(row, child.ClrType), Make(child, child.GetDeclaredProperties()));
                Expression Arm(Expression entity) =>
                    entity.Type == row.Type
                        ? entity
                        : Expression.Call(typeof(Subclasses), nameof(Cast), [row.Type], entity, test);

                made = made is null ? other : Expression.Condition(test, Arm(other), Arm(made));
            }

            return properties
                .Where(property => property.FindSetter() is not null && read(property))
                .Aggregate(made!, (entity, property) =>
                    Assignments.Of(entity, property, Read(row, property), row.Type)
                );
        }

        return Expression.Lambda(
            Expression.GetFuncType(row.Type, row.Type),
            HasRows(type) ? Make(type, type.GetProperties()) : row,
            row
        );
    }

    /// <summary>EF takes a cast of a new object for a constant, and makes it once for all rows, unless it mentions the row.</summary>
    private static T Cast<T>(T entity, bool _) => entity;

    private static bool HasRows(IEntityType type) => type.GetConcreteDerivedTypesInclusive().Any();

    private static MemberExpression Read(Expression row, IProperty property)
    {
        var owner = property.DeclaringType.ClrType;
        var typed = owner.IsAssignableFrom(row.Type) ? row : Expression.Convert(row, owner);
        return Expression.Property(typed, property.PropertyInfo!);
    }
}
