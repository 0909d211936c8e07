using System.Linq.Expressions;
using Google.Protobuf.WellKnownTypes;
using ProtoHierarchy.Model.Values;
using Decimal = Google.Type.Decimal;

namespace ProtoHierarchy.Querying.Totals;

/// <summary>A count, sum, average, least or greatest value: what the query must give for it, and how its parts merge.</summary>
internal sealed class Measure
{
    public static readonly string[] Functions = ["count", "sum", "avg", "min", "max"];

    /// <summary>A 64-bit number is summed in two halves, neither of which can overflow.</summary>
    private const long Half = 1L << 32;

    private static readonly System.Type[] s_numbers =
    [
        typeof(int),
        typeof(uint),
        typeof(long),
        typeof(ulong),
        typeof(float),
        typeof(double),
        typeof(Decimal),
        typeof(Duration),
    ];

    private readonly string _function;
    private readonly System.Type? _type;

    /// <summary>For each operand: how many of a result's rows have a value, and their sum or their extreme.</summary>
    private readonly List<Func<object?[], (long Count, object? Value)>> _parts;

    /// <param name="query">Gets its columns.</param>
    /// <param name="function">One of <see cref="Functions"/>.</param>
    /// <param name="operands">One for each class that has the field. With none, it counts rows.</param>
    public Measure(GroupedQuery query, string function, List<Operand> operands)
    {
        (_function, _type) = (function, operands.FirstOrDefault()?.ProtoType);
        _parts =
            operands.Count == 0
                ? [values => (CountOf(values), null)]
                : operands.ConvertAll(operand => InDatabase(query, operand) ?? ByValue(query, operand));
    }

    private bool Adds => _function is "sum" or "avg";

    public static bool CanAdd(Operand operand) => s_numbers.Contains(operand.ProtoType);

    public void Merge(ref Tally tally, object?[] values)
    {
        foreach (var part in _parts)
        {
            var (count, value) = part(values);
            tally.Count += count;
            tally.Value = (tally.Value, value) switch
            {
                (null, _) or (_, null) => tally.Value ?? value,
                (double sum, double more) when Adds => sum + more,
                (ExactSum sum, ExactSum more) => sum.Plus(more),
                var (best, other) => Operand.Compare(other, best) < 0 == (_function == "min") ? other : best,
            };
        }
    }

    /// <summary>As in LINQ, a sum of nothing is zero, and the others are unset.</summary>
    public object? ValueOf(Tally tally)
    {
        if (!Adds)
        {
            return _function == "count" ? tally.Count : tally.Value;
        }

        var parts = _function == "avg" ? tally.Count : 1;
        if (parts == 0)
        {
            return null;
        }

        if (_type == typeof(double) || _type == typeof(float))
        {
            var number = (tally.Value as double? ?? 0) / parts;
            return _type == typeof(float) ? Operand.Widen((float)number) : number;
        }

        var sum = tally.Value as ExactSum? ?? default;
        return _type switch
        {
            _ when _type == typeof(Duration) => TimeSpan.FromTicks((long)(sum.Whole / parts)).ToDuration(),
            _ when _function == "avg" && _type == typeof(Decimal) => sum.Over(parts),
            _ when _function == "avg" => sum.ToDouble() / parts,
            _ when _type == typeof(int) || _type == typeof(uint) => (object)(long)sum.Whole,
            _ => new Decimal { Value = sum.ToString() },
        };
    }

    private static long CountOf(object?[] values) => (long)values[GroupedQuery.CountSlot]!;

    private static Func<object?[], object?> SumIn(GroupedQuery query, Operand operand)
    {
        int Sum(System.Type type, Func<Expression, Expression> part) =>
            query.Add(operand.Select(value => part(value.As(type))), nameof(Enumerable.Sum));

        var type = operand.Column!.ClrType.WithoutNull();
        if (type == typeof(long))
        {
            var half = Expression.Constant(Half, typeof(long?));
            var low = Sum(typeof(long?), value => Expression.Modulo(value, half));
            var high = Sum(typeof(long?), value =>
                Expression.Divide(Expression.Subtract(value, Expression.Modulo(value, half)), half)
            );
            return values => ExactSum.Of(values[high] as long? ?? 0, Half).Plus(ExactSum.Of(values[low] as long? ?? 0));
        }

        if (type == typeof(decimal))
        {
            var text = query.Add(operand.Select(value => value.As(typeof(decimal?))), GroupedQuery.SumAsText);
            return values => ExactSum.Parse(values[text] as string ?? "0");
        }

        var slot = Sum(type == typeof(double) || type == typeof(float) ? typeof(double?) : typeof(long?), value =>
            value
        );
        return values => values[slot] is long whole ? ExactSum.Of(whole) : values[slot];
    }

    /// <summary>Null where the database does not see the values as a read shows them.</summary>
    private Func<object?[], (long, object?)>? InDatabase(GroupedQuery query, Operand operand)
    {
        if (operand.Column is not { } column || !(Adds ? query.Dialect.CanAdd(column) : query.Dialect.CanRank(column)))
        {
            return null;
        }

        if (_function is "min" or "max")
        {
            var extreme = query.Add(
                operand.Select(value => query.Dialect.AsSpelt(value, column)),
                _function == "min" ? nameof(Enumerable.Min) : nameof(Enumerable.Max)
            );
            return values => (0, operand.Show(values[extreme]));
        }

        var sum = Adds ? SumIn(query, operand) : null;
        var count =
            _function == "sum"
                ? GroupedQuery.CountSlot
                : query.Add(operand.Select(value => value), nameof(Enumerable.LongCount));
        return values => ((long)values[count]!, sum?.Invoke(values));
    }

    private Func<object?[], (long, object?)> ByValue(GroupedQuery query, Operand operand)
    {
        var read = operand.GroupIn(query);
        return values =>
            (read(values), CountOf(values)) switch
            {
                (null, _) => (0, null),
                var (value, count) when !Adds => (count, value),
                (double number, var count) => (count, number * count),
                (Duration time, var count) => (count, ExactSum.Of(time.ToTimeSpan().Ticks, count)),
                var (number, count) => (count, ExactSum.Of(Convert.ToDecimal(number, null), count)),
            };
    }

    /// <summary>What one group has so far.</summary>
    internal struct Tally
    {
        public long Count;
        public object? Value;
    }
}
