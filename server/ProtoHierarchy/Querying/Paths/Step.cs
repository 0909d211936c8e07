using System.Linq.Expressions;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Querying.Paths;

/// <summary>One dot of a name in a filter or an order: into a value object, or through a relation.</summary>
internal abstract record Step(FlatField Flat)
{
    /// <summary>Whether it leads to any number of things.</summary>
    public virtual bool IsToMany => Flat.Descriptor.IsRepeated;

    public virtual string Name => Flat.ProtoPath;

    /// <summary>Whether it leads to something that passes the test, or with no test to anything.</summary>
    public abstract Expression Finds(Expression row, Func<Expression, Expression>? test);

    /// <summary>A value of the one thing that it leads to, or null if there is none.</summary>
    public abstract Expression Select(Expression row, Func<Expression, Expression> value);

    public sealed record Into(ObjectField Field) : Step(Field.Flat)
    {
        public override Expression Finds(Expression row, Func<Expression, Expression>? test)
        {
            var value = Field.Member.Access(row);
            var passes = IsToMany ? value.HasAny(test) : test?.Invoke(Inside(value)) ?? Expression.Constant(true);
            return Field.Member.WhenOwner(
                row,
                Field.Member.IsNullable && !IsToMany ? Expression.AndAlso(value.IsNotNull(), passes) : passes
            );
        }

        public override Expression Select(Expression row, Func<Expression, Expression> value)
        {
            var part = value(Inside(Field.Member.Access(row)));
            var type = part.Type.OrNull();
            return Finds(row, test: null) is var isSet and not ConstantExpression
                ? Expression.Condition(isSet, part.As(type), Expression.Constant(null, type))
                : part.As(type);
        }

        private static Expression Inside(Expression value) =>
            Nullable.GetUnderlyingType(value.Type) is null ? value : Expression.Property(value, "Value");
    }

    /// <summary>Stays at a row, if that meets a condition under which the caller sees the field. In any other the field is unset.</summary>
    public sealed record Unless(ResourceModel Resource, FieldLimit Limit) : Step(Limit.Path[0])
    {
        public override bool IsToMany => false;

        public override string Name => $"unless {Limit.Exception}";

        public override Expression Finds(Expression row, Func<Expression, Expression>? test) =>
            Expression.AndAlso(new RuleTest(Resource, row, Limit.Exception), test!(row));

        public override Expression Select(Expression row, Func<Expression, Expression> value)
        {
            var shown = value(row).AsNullable();
            return Expression.Condition(
                new RuleTest(Resource, row, Limit.Exception),
                shown,
                Expression.Constant(null, shown.Type)
            );
        }
    }

    public sealed record Through(Relation Relation) : Step(Relation.Flat)
    {
        public override Expression Finds(Expression row, Func<Expression, Expression>? test)
        {
            var related = Relation.Of(row);
            return Relation.OwnerKey.WhenOwner(
                row,
                (test is null ? related : related.Where(test)).Apply(nameof(Queryable.Any))
            );
        }

        public override Expression Select(Expression row, Func<Expression, Expression> value) =>
            Relation.OwnerKey.OrNull(row, owner =>
            {
                var related = Relation.Of(owner);
                var values = related.Lambda(other => value(other).AsNullable());
                return related.Select(values).Apply(nameof(Queryable.FirstOrDefault));
            });
    }
}
