using System.Globalization;
using System.Linq.Expressions;
using Google.Protobuf.WellKnownTypes;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Querying.Paths;
using Decimal = Google.Type.Decimal;
using SortKey = ProtoHierarchy.Querying.Paging.SortKey;

namespace ProtoHierarchy.Querying.Totals;

/// <summary>
/// A field or a class that a total names. Its values become those that an answer can hold, which compare as they sort: a
/// string, long, double, decimal, bool, <see cref="Timestamp"/>, <see cref="Duration"/> or <see cref="EnumValue"/>.
/// </summary>
internal sealed record Operand(ResourceModel Resource, NamedPath Path)
{
    public FieldModel Field => Path.Field!;

    public IProperty? Column => Path.Field?.Member.Column;

    /// <summary>The type of its values in a message. Null for a class or an id of several parts.</summary>
    public System.Type? ProtoType => Path.Field?.Codec?.ProtoType;

    public static int Compare(object left, object right) =>
        left switch
        {
            string text => CodePointText.Compare(text, (string)right),
            Timestamp time => time.CompareTo((Timestamp)right),
            Duration time => time.CompareTo((Duration)right),
            _ => Comparer<object>.Default.Compare(left, right),
        };

    /// <summary>A float has no more digits than a read shows of it.</summary>
    public static double Widen(float number) =>
        double.Parse(number.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>What <paramref name="make"/> gives for a row's value, or null where the row has none.</summary>
    public Func<Expression, Expression> Select(Func<Expression, Expression> make) =>
        row => Path.Select(row, holder => Field.Member.OrNull(holder, own => make(Field.Member.Access(own))));

    /// <summary>Has the query group by it, and gives the way to its value in a result.</summary>
    public Func<object?[], object?> GroupIn(GroupedQuery query)
    {
        if (Path.ClassOf is { } classes)
        {
            var ofClass = query.GroupBy(SortKey.Of(Resource, [Path]).Value);
            return values => values[ofClass] is { } stored ? SortKey.ClassOf(classes, stored) : null;
        }

        if (Field.Member is Key key)
        {
            var parts = Array.ConvertAll(key.Parts, part =>
                query.GroupBy(row => Path.Select(row, holder => key.OrNull(holder, part.Access)))
            );
            return values => key.IdOf(Array.ConvertAll(parts, part => values[part]))?.ToString();
        }

        var slot = query.GroupBy(Select(value => query.Dialect.AsSpelt(value, Column!)));
        if (query.Dialect.BytesOf(Column!) is { } bytes)
        {
            query.GroupBy(Select(bytes));
        }

        return values => Show(values[slot]);
    }

    /// <summary>A value of the member, as an answer holds it.</summary>
    public object? Show(object? stored) =>
        (stored is null ? null : Field.Codec!.ToProto(stored)) switch
        {
            null => null,
            long number when Field.Flat.Scalar!.JsonType == "string" => (decimal)number,
            ulong number => (decimal)number,
            int number => (long)number,
            uint number => (long)number,
            float number => Widen(number),
            Decimal number => Scalar.ParseDecimal(number.Value),
            System.Enum member => new EnumValue(Convert.ToInt32(member, null), Field.Flat.Scalar!.Format(member)),
            (long or double or bool or string or Timestamp or Duration) and var plain => plain,
            var other => Field.Flat.Scalar!.Format(other),
        };

    /// <summary>It sorts in the order of the proto, and an answer has its name.</summary>
    internal sealed record EnumValue(int Number, string Name) : IComparable
    {
        public int CompareTo(object? obj) => Number.CompareTo(((EnumValue)obj!).Number);
    }
}
