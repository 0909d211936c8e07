using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Querying.Nesting;

namespace ProtoHierarchy.Querying;

/// <summary>The last step of a query for rows that are only read, and the way back from its results.</summary>
internal static class Projections
{
    /// <summary>Reads what the selection shows, and any columns <paramref name="also"/>, into untracked entities.</summary>
    public static Expression Project(
        this Expression query,
        ResourceModel resource,
        Selection selection,
        IEnumerable<IProperty>? also = null,
        IEnumerable<Func<Expression, Expression>>? selected = null
    ) =>
        Joins.Select(query.Readied(resource, selection, also), selection, (row, joined) =>
            Of(row, resource, selection, also, selected?.Select(value => value(row)), joined)
        );

    public static Expression Readied(
        this Expression query,
        ResourceModel resource,
        Selection selection,
        IEnumerable<IProperty>? also = null
    ) =>
        resource.Reads.NeedsWhole(selection, also)
            ? resource.Fields.Select(field => field.Member).Aggregate(query.Untracked(), InOrder)
            : query;

    /// <summary>What a query that is <see cref="Readied"/> gives for one row.</summary>
    public static Expression Of(
        Expression row,
        ResourceModel resource,
        Selection selection,
        IEnumerable<IProperty>? also,
        IEnumerable<Expression>? selected,
        params Expression[] joined
    )
    {
        var read = resource.Reads.ColumnsOf(selection, also);
        var entity = resource.Reads.NeedsWhole(selection, also)
            ? row
            : Subclasses.Selector(resource.Entity, read.Contains).Inline(row);
        Expression[] values =
        [
            .. resource.Reads.Shadows.Select(shadow =>
                read.Contains(shadow.Column!) ? shadow.OrNull(row, shadow.Access) : Expression.Constant(null)
            ),
            .. selected ?? [],
            .. selection.Joined.Zip(joined, (own, other) =>
                Expression.Condition(
                    other.IsNull(),
                    Expression.Constant(null),
                    Of(other, own.Relation.Target, own.Rows, also: null, selected: null).As(typeof(object))
                )
            ),
        ];
        values = Array.TrueForAll(values, value => value is ConstantExpression) ? [] : values;
        var exceptions = resource.Options.LimitsFields ? new RuleTest(resource, row) : null;
        return values.Length == 0 && exceptions is null ? entity : Beside(entity, values, exceptions);
    }

    /// <summary>A value that is made from a member, or null for a row of a class that lacks it.</summary>
    public static Expression OrNull(this Member member, Expression row, Func<Expression, Expression> make)
    {
        var value = make(row);
        var type = value.Type.OrNull();
        return member.Owner.IsAssignableFrom(row.Type)
            ? value.As(type)
            : Expression.Condition(
                Expression.TypeIs(row, member.Owner),
                value.As(type),
                Expression.Constant(null, type)
            );
    }

    public static Expression Beside(
        Expression? entity,
        IEnumerable<Expression> values,
        Expression? exceptionsMet = null
    ) =>
        Expression.New(
            typeof(Found).GetConstructors()[0],
            entity ?? Expression.Constant(null),
            // EF would work out an empty array itself, and then refuse it as a constant.
            values.Select(value => value.As(typeof(object))).ToList()
                is [_, ..] all
                ? Expression.NewArrayInit(typeof(object), all)
                : Expression.Constant(null, typeof(object[])),
            exceptionsMet ?? Expression.Constant(0)
        );

    public static Row RowOf(this ResourceModel resource, object found) => resource.RowOf(found, []);

    /// <summary>The same for the result of a selection that may have joins.</summary>
    public static Row RowOf(this ResourceModel resource, object found, (Relation Relation, Selection Rows)[] joins)
    {
        if (found is not Found { Entity: var entity, Values: var values } beside)
        {
            return new(found);
        }

        var shadows = values.Length == 0 ? [] : resource.Reads.Shadows;
        var joined = joins.Length == 0 ? [] : new (Relation, Row?)[joins.Length];
        for (var index = 0; index < joins.Length; index++)
        {
            var relation = joins[index].Relation;
            joined[index] = (
                relation,
                values[^(joins.Length - index)] is { } other ? relation.Target.RowOf(other) : null
            );
        }

        var row = new Row(entity!)
        {
            Selected = new(values, shadows.Length, values.Length - shadows.Length - joins.Length),
            Joined = joined,
            ExceptionsMet = beside.ExceptionsMet,
        };
        for (var index = 0; index < shadows.Length; index++)
        {
            shadows[index].Set(row, values[index]);
        }

        return row;
    }

    /// <summary>The items of an owned list with a table of its own come in any order, unless they are asked for by their keys.</summary>
    private static Expression InOrder(Expression query, Member member)
    {
        if (member.Mapped is not INavigation { IsCollection: true } owned || owned.TargetEntityType.IsMappedToJson())
        {
            return query;
        }

        var key = owned
            .TargetEntityType.FindPrimaryKey()!
            .Properties.Except(owned.ForeignKey.Properties)
            .Select(Member.Of);
        var items = query.Lambda(row =>
            key.Index()
                .Aggregate(member.Access(row), (sorted, part) =>
                {
                    var selector = sorted.Lambda(part.Item.Access);
                    return Expression.Call(
                        typeof(Enumerable),
                        part.Index == 0 ? "OrderBy" : "ThenBy",
                        [selector.Parameters[0].Type, selector.ReturnType],
                        sorted,
                        selector
                    );
                })
        );
        return Expression.Call(
            typeof(EntityFrameworkQueryableExtensions),
            "Include",
            [items.Parameters[0].Type, items.ReturnType],
            query,
            items
        );
    }

    /// <summary>A result that has values beside its entity, or in place of one.</summary>
    internal sealed class Found(object? entity, object?[]? values, int exceptionsMet)
    {
        public object? Entity => entity;

        public object?[] Values => values ?? [];

        /// <summary>As <see cref="Row.ExceptionsMet"/>.</summary>
        public int ExceptionsMet => exceptionsMet;
    }
}
