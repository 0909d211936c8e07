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
        var place = table.GetMethod(nameof(Table<,>.PlaceOf))!.Invoke(null, [property]);
        return Expression.Call(table, nameof(Table<,>.Set), [], entity, value, Expression.Constant(place));
    }

    /// <summary>Whether it is always set as EF would. A backing field may be of a narrower type than its property.</summary>
    public static bool AreExact(IProperty property) =>
        FieldOf(property)?.FieldType.IsAssignableFrom(property.ClrType) != false;

    /// <summary>The backing field where EF would use that, so that a setter's checks and side effects stay out of reads.</summary>
    private static FieldInfo? FieldOf(IProperty property) =>
        property.GetMemberInfo(forMaterialization: true, forSet: true) as FieldInfo;

    private static class Table<TEntity, TValue>
    {
        private static readonly Dictionary<(FieldInfo?, PropertyInfo), int> s_places = [];
        private static volatile Action<TEntity, TValue>[] s_setters = [];

        public static int PlaceOf(IProperty property)
        {
            var (field, setter) = (FieldOf(property), property.FindSetter()!);
            lock (s_places)
            {
                if (!s_places.TryGetValue((field, setter), out var place))
                {
                    s_setters = [.. s_setters, Compile(field, setter)];
                    s_places[(field, setter)] = place = s_setters.Length - 1;
                }

                return place;
            }
        }

        public static TEntity Set(TEntity entity, TValue value, int place)
        {
            s_setters[place](entity, value);
            return entity;
        }

        /// <summary>Only a value that does not fit the field goes to the setter.</summary>
        private static Action<TEntity, TValue> Compile(FieldInfo? field, PropertyInfo setter)
        {
            var (entity, value) = (Expression.Parameter(typeof(TEntity)), Expression.Parameter(typeof(TValue)));
            Expression To(MemberInfo member)
            {
                var target = Expression.MakeMemberAccess(Expression.Convert(entity, member.DeclaringType!), member);
                return target.Assign(Expression.Convert(value, target.Type));
            }

            var body =
                field is null ? To(setter)
                : field.FieldType.IsAssignableFrom(value.Type) ? To(field)
                : Expression.IfThenElse(Expression.TypeIs(value, field.FieldType), To(field), To(setter));
            return Expression.Lambda<Action<TEntity, TValue>>(body, entity, value).Compile();
        }
    }
}
