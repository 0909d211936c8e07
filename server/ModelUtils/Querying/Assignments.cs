using System.Linq.Expressions;
using System.Reflection;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;

namespace ModelUtils;

/// <summary>Sets a property of an object that a query has made. A query can hold no assignment and no delegate, but a number.</summary>
internal static class Assignments
{
    /// <summary>An expression of <paramref name="type"/> that gives the entity, with the value in its property.</summary>
    public static Expression Of(Expression entity, IProperty property, Expression value, Type type)
    {
        var table = typeof(Table<,>).MakeGenericType(type, value.Type);
        var place = table.GetMethod(nameof(Table<,>.PlaceOf))!.Invoke(null, [MemberOf(property)]);
        return Expression.Call(table, nameof(Table<,>.Set), [], entity, value, Expression.Constant(place));
    }

    /// <summary>Whether it is set as EF would. A backing field may be of a narrower type than its property.</summary>
    public static bool AreExact(IProperty property) =>
        property.GetMemberInfo(forMaterialization: true, forSet: true) is not FieldInfo field
        || field.FieldType.IsAssignableFrom(property.ClrType);

    /// <summary>The backing field where EF would use that, so that a setter's checks and side effects stay out of reads.</summary>
    private static MemberInfo MemberOf(IProperty property) =>
        property.GetMemberInfo(forMaterialization: true, forSet: true) is FieldInfo field && AreExact(property)
            ? field
            : property.FindSetter()!;

    private static class Table<TEntity, TValue>
    {
        private static readonly Dictionary<MemberInfo, int> s_places = [];
        private static volatile Action<TEntity, TValue>[] s_setters = [];

        public static int PlaceOf(MemberInfo member)
        {
            lock (s_places)
            {
                if (!s_places.TryGetValue(member, out var place))
                {
                    s_setters = [.. s_setters, Compile(member)];
                    s_places[member] = place = s_setters.Length - 1;
                }

                return place;
            }
        }

        public static TEntity Set(TEntity entity, TValue value, int place)
        {
            s_setters[place](entity, value);
            return entity;
        }

        private static Action<TEntity, TValue> Compile(MemberInfo member)
        {
            var (entity, value) = (Expression.Parameter(typeof(TEntity)), Expression.Parameter(typeof(TValue)));
            var target = Expression.MakeMemberAccess(Expression.Convert(entity, member.DeclaringType!), member);
            return Expression
                .Lambda<Action<TEntity, TValue>>(target.Assign(Expression.Convert(value, target.Type)), entity, value)
                .Compile();
        }
    }
}
