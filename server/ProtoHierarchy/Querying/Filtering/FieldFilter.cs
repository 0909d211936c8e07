using System.Linq.Expressions;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Values;
using static ProtoHierarchy.Querying.Filtering.FilterSyntax;

namespace ProtoHierarchy.Querying.Filtering;

/// <summary>The conditions on one field.</summary>
internal sealed class FieldFilter(FieldModel field, Dialect dialect, QueryArguments arguments)
{
    private readonly Member _member = field.Member;
    private readonly bool _isText = TextFilter.IsText(field);

    public Condition Bind(Restriction restriction)
    {
        var (name, comparator, token) = restriction;
        if (restriction.AsksIfSet)
        {
            return IsSet();
        }

        if (token.Text == "null")
        {
            throw new FilterException(token.Offset, "null takes only = and !=. For the word null, use quotes.");
        }

        var value = FilterValue.Of(token);
        var isEquality = comparator.Text is "=" or "!=" or ":";
        if (FindLimit(comparator.Text, isEquality) is { } allowed)
        {
            throw new FilterException(comparator.Offset, $"{name.Text} takes only {allowed}.");
        }

        if (_isText && isEquality && (comparator.Text == ":" || value.OpenStart || value.OpenEnd))
        {
            var text =
                field.Comparability == Comparability.Order
                    ? new TextFilter(field, dialect, arguments)
                    : throw new FilterException(
                        token.Offset,
                        $"{name.Text} can be compared only whole, with = or !=, since a converter stores it in another form."
                    );
            var matches =
                comparator.Text == ":" ? TextFilter.Has(value.Text, dialect, arguments)(field)
                : value is { OpenStart: true, Text: "" } ? IsSet()
                : text.Matches(value);
            return comparator.Text == "!=" ? Unless(matches) : matches;
        }

        var parsed = field.Parse(value.Literal);
        var operand = parsed.Value ?? throw new FilterException(token.Offset, $"{name.Text} {parsed.Problem}");
        return comparator.Text switch
        {
            _ when field.IsList => Holds(operand),
            "!=" when _isText || operand is RowId => Unless(Compare(ExpressionType.Equal, operand)),
            "!=" => Compare(ExpressionType.NotEqual, operand),
            "<" => Compare(ExpressionType.LessThan, operand),
            "<=" => Compare(ExpressionType.LessThanOrEqual, operand),
            ">" => Compare(ExpressionType.GreaterThan, operand),
            ">=" => Compare(ExpressionType.GreaterThanOrEqual, operand),
            _ => Compare(ExpressionType.Equal, operand),
        };
    }

    /// <summary>The comparators that it takes, if this is not among them.</summary>
    private string? FindLimit(string comparator, bool isEquality) =>
        field switch
        {
            { Comparability: Comparability.Presence } => ":*, since the database cannot compare it",
            { IsList: true } => comparator == ":" ? null : ":",
            _ when isEquality => null,
            { Codec.Choices: not null } => "= != and :",
            { Comparability: Comparability.Equality } => "= != and :, since the database does not know its order",
            _ => null,
        };

    private Condition Unless(Condition matches) => Condition.Join(isAnd: true, [IsSet(), matches.Negated()]);

    /// <summary>Set as JSON shows it: a field without presence is unset when it is empty, zero or false.</summary>
    private Condition IsSet()
    {
        if (field is LinkField links)
        {
            return Linked(links.Link, to: null);
        }

        if (_member is Key key)
        {
            return new($"{field.Flat.ProtoPath} set", (row, _) =>
                key.WhenOwner(
                    row,
                    key.Parts.Where(part => part.IsNullable)
                        .Select(part => part.Access(row).IsNotNull())
                        .Aggregate((Expression)Expression.Constant(true), Expression.AndAlso)
                )
            );
        }

        var unset = FindUnset();
        return Condition.On(field, "set", (value, _) => unset switch
            {
                _ when field is ListField => value.HasAny(),
                null => Expression.Constant(true),
                string or byte[] when field.Comparability == Comparability.Order || unset is byte[] =>
                    Expression.NotEqual(
                        unset is byte[] ? Expression.ArrayLength(value) : Expression.Property(value, "Length"),
                        Expression.Constant(0)
                    ),
                _ when field.Comparability == Comparability.Presence => Expression.Constant(true),
                _ => Operators.Apply(ExpressionType.NotEqual, value, Expression.Constant(unset, value.Type)),
            });
    }

    /// <summary>The member's value that a field without presence is unset for, if there is one.</summary>
    private object? FindUnset() =>
        field switch
        {
            FlagsField => field.ToEntity(Array.Empty<object>()).Value,
            _ when field.IsList || field.Flat.Descriptor.HasPresence => null,
            { HasNoPresence: true } => field.WhenUnset.Value,
            _ => field.Codec!.ProtoType.IsEnum ? null : field.Parse("").Value,
        };

    private Condition Linked(Link link, Condition? to) =>
        new($"{field.Flat.ProtoPath} linked {to?.Shape}", (row, values) =>
        {
            var rows = link.VisibleRows().Joined(link.Near.Own, link.Near.Principal, row);
            return link.WhenOwner(row, (to is null ? rows : rows.Where(to, values)).Apply(nameof(Queryable.Any)));
        });

    private Condition Holds(object item)
    {
        if (field is LinkField { Link: var link })
        {
            return Linked(link, link.Far.Own.Is((RowId)item, arguments));
        }

        if (field is not FlagsField)
        {
            var slot = arguments.Add(item);
            return Condition.On(field, "holds", (list, values) => values[slot].IsIn(list));
        }

        // No flags at all is the one thing that a test of bits would find in every row.
        if (EnumCodec.NumberOf(item) == 0)
        {
            return Compare(ExpressionType.Equal, item);
        }

        var flag = arguments.Add(item);
        return Condition.On(field, "has flag", (flags, values) =>
            Expression.Call(
                flags.As(item.GetType()),
                typeof(Enum).GetMethod(nameof(Enum.HasFlag))!,
                values[flag].As(typeof(Enum))
            )
        );
    }

    private Condition Compare(ExpressionType comparison, object operand)
    {
        if (_member is Key key)
        {
            return key.Is((RowId)operand, arguments);
        }

        if (_member.Column!.GetTypeMapping().AsStored(operand).Value is IComparable nearest && !nearest.Equals(operand))
        {
            return CompareBeside(comparison, nearest, isBelow: nearest.CompareTo(operand) < 0);
        }

        if (!dialect.KeepsTicks(_member.Column!))
        {
            return CompareExactly(comparison, operand);
        }

        // A caller sees microseconds, so a time stands for every tick that is shown as it.
        const int OtherTicks = 9;
        var last = operand is DateTime time
            ? time.AddTicks(OtherTicks)
            : (object)((DateTimeOffset)operand).AddTicks(OtherTicks);
        Condition Against(ExpressionType test) =>
            CompareExactly(test, test is ExpressionType.LessThan or ExpressionType.GreaterThanOrEqual ? operand : last);

        return comparison switch
        {
            ExpressionType.Equal => Condition.Join(
                isAnd: true,
                [Against(ExpressionType.GreaterThanOrEqual), Against(ExpressionType.LessThanOrEqual)]
            ),
            ExpressionType.NotEqual => Condition.Join(
                isAnd: false,
                [Against(ExpressionType.LessThan), Against(ExpressionType.GreaterThan)]
            ),
            _ => Against(comparison),
        };
    }

    /// <summary>For a value that the column cannot hold, and that would be rounded to the nearest one that it can.</summary>
    private Condition CompareBeside(ExpressionType comparison, object nearest, bool isBelow) =>
        comparison switch
        {
            ExpressionType.Equal or ExpressionType.NotEqual => Condition.Join(
                isAnd: comparison == ExpressionType.Equal,
                [CompareExactly(ExpressionType.Equal, nearest), CompareExactly(ExpressionType.NotEqual, nearest)]
            ),
            ExpressionType.LessThan or ExpressionType.LessThanOrEqual => CompareExactly(
                isBelow ? ExpressionType.LessThanOrEqual : ExpressionType.LessThan,
                nearest
            ),
            _ => CompareExactly(isBelow ? ExpressionType.GreaterThan : ExpressionType.GreaterThanOrEqual, nearest),
        };

    private Condition CompareExactly(ExpressionType comparison, object operand)
    {
        var slot = arguments.Add(dialect.Operand(operand));
        var isEquality = comparison is ExpressionType.Equal or ExpressionType.NotEqual;
        Expression Side(Expression value) => isEquality ? value : dialect.Orderable(value, _member.Column);

        return Condition.On(
            field,
            comparison.ToString(),
            (value, values) => dialect.Compare(comparison, Side(value), Side(values[slot])),
            failsForNull: !isEquality && dialect.OrdersWithoutNullTest && (operand is int or long or double)
        );
    }
}
