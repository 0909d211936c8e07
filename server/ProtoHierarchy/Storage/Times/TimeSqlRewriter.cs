using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Query.SqlExpressions;
using Microsoft.EntityFrameworkCore.Storage;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Storage.Times;

/// <summary>
/// EF translates <c>DateTime.UtcNow</c>, <c>AddDays</c> and <c>Year</c> to SQLite's functions, which take and give
/// text. Wherever such text meets a count of microseconds, this converts one into the other.
/// </summary>
/// <param name="sql">Makes SQL.</param>
/// <param name="text">The provider's own mapping of a time.</param>
internal sealed class TimeSqlRewriter(ISqlExpressionFactory sql, RelationalTypeMapping text) : ExpressionVisitor
{
    private const long Million = 1_000_000;

    protected override Expression VisitExtension(Expression node)
    {
        if (node is ShapedQueryExpression query)
        {
            return query.Update(Visit(query.QueryExpression), Visit(query.ShaperExpression));
        }

        return base.VisitExtension(node) switch
        {
            // EF gives a function the mapping of what it is compared with, whatever the function returns.
            SqlFunctionExpression { Name: "rtrim" or "strftime", TypeMapping: MicrosecondTimeMapping micros } clock =>
                ToMicroseconds(WithTextArguments(clock), micros),
            SqlFunctionExpression { Name: "strftime" or "julianday" or "date" } function => WithTextArguments(function),
            SqlFunctionExpression { Name: "COALESCE" or "max" or "min" } choice when IsTime(choice) => choice.Update(
                choice.Instance,
                [.. choice.Arguments!.Select(argument => Like(choice, argument))]
            ),
            CaseExpression choice when IsTime(choice) => choice.Update(
                choice.Operand,
                [.. choice.WhenClauses.Select(when => new CaseWhenClause(when.Test, Like(choice, when.Result)))],
                choice.ElseResult is null ? null : Like(choice, choice.ElseResult)
            ),
            SqlBinaryExpression pair when IsMicroseconds(pair.Left) => pair.Update(
                pair.Left,
                Like(pair.Left, pair.Right)
            ),
            SqlBinaryExpression pair when IsMicroseconds(pair.Right) => pair.Update(
                Like(pair.Right, pair.Left),
                pair.Right
            ),
            InExpression { Subquery.Projection: [var item] } test => test.Update(
                Like(item.Expression, test.Item),
                test.Subquery
            ),
            UpdateExpression update => update.Update(
                update.SelectExpression,
                [
                    .. update.ColumnValueSetters.Select(set => new ColumnValueSetter(
                        set.Column,
                        Like(set.Column, set.Value)
                    )),
                ]
            ),
            var other => other,
        };
    }

    private static bool IsMicroseconds(SqlExpression value) => value.TypeMapping is MicrosecondTimeMapping;

    private bool IsText(SqlExpression value) =>
        value.TypeMapping?.GetType() == text.GetType() && value.TypeMapping.Converter is null;

    private bool IsTime(SqlExpression value) => IsMicroseconds(value) || IsText(value);

    /// <summary>The value in the format of <paramref name="model"/>.</summary>
    private SqlExpression Like(SqlExpression model, SqlExpression value)
    {
        if (IsMicroseconds(model) && IsText(value))
        {
            return ToMicroseconds(value, model.TypeMapping!);
        }

        return IsText(model) && IsMicroseconds(value) ? ToText(value) : value;
    }

    private SqlFunctionExpression WithTextArguments(SqlFunctionExpression function) =>
        function.Update(
            function.Instance,
            [.. function.Arguments!.Select(argument => IsMicroseconds(argument) ? ToText(argument) : argument)]
        );

    /// <summary>SQLite's own arithmetic stops at milliseconds, so the fraction is read from the text.</summary>
    private SqlUnaryExpression ToMicroseconds(SqlExpression time, RelationalTypeMapping micros)
    {
        var wholeSeconds = Call("substr", time, sql.Constant(1), sql.Constant(19));
        var seconds = Cast(Call("strftime", sql.Constant("%s"), wholeSeconds), typeof(long));
        var digits = sql.Add(Call("substr", time, sql.Constant(21)), sql.Constant("000000"));
        var fraction = Cast(Call("substr", digits, sql.Constant(1), sql.Constant(6)), typeof(long));
        var total = sql.Add(sql.Multiply(seconds, sql.Constant(Million)), fraction);
        return new(ExpressionType.Convert, total, time.Type, micros);
    }

    private SqlExpression ToText(SqlExpression time)
    {
        var (count, million) = (Cast(time, typeof(long)), sql.Constant(Million));
        var fraction = sql.Modulo(sql.Add(sql.Modulo(count, million), million), million);
        var seconds = sql.Divide(sql.Subtract(count, fraction), million);
        var whole = Call("strftime", sql.Constant("%Y-%m-%d %H:%M:%S."), seconds, sql.Constant("unixepoch"));
        var digits = Call("substr", Cast(sql.Add(fraction, million), typeof(string)), sql.Constant(2));
        var trimmed = Call("rtrim", sql.Add(whole, digits), sql.Constant("0"));
        return sql.Function("rtrim", [trimmed, sql.Constant(".")], nullable: true, [true, false], time.Type, text);
    }

    private SqlExpression Cast(SqlExpression value, Type type) => sql.ApplyDefaultTypeMapping(sql.Convert(value, type));

    private SqlExpression Call(string function, params SqlExpression[] arguments) =>
        sql.ApplyDefaultTypeMapping(
            sql.Function(function, arguments, nullable: true, arguments.Select(_ => true), typeof(string))
        );
}
