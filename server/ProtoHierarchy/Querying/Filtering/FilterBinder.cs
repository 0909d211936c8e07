using System.Linq.Expressions;
using ModelUtils;
using ProtoHierarchy.Model;
using static ProtoHierarchy.Querying.Filtering.FilterSyntax;

namespace ProtoHierarchy.Querying.Filtering;

/// <summary>
/// Gives a parsed filter its meaning for one resource. Every test starts with "the row has this field and it is
/// set", so it is true or false but never SQL's NULL, and NOT simply reverses it.
/// </summary>
internal sealed class FilterBinder(ResourceModel resource, Dialect dialect, QueryArguments arguments)
{
    private delegate Expression Test(Expression field, Expression[] values);

    /// <summary>The first list that the filter looks into, which not every database can.</summary>
    public string? SearchedList { get; private set; }

    /// <exception cref="FilterException">It names an unknown field, or a value does not fit.</exception>
    public Condition Bind(FilterSyntax syntax) =>
        syntax switch
        {
            Junction junction => Condition.Join(junction.IsAnd, [.. junction.Parts.Select(Bind)]),
            Negation negation => Bind(negation.Operand).Negated(),
            _ => BindRestriction((Restriction)syntax),
        };

    /// <summary>The rows whose <paramref name="field"/> has this entity value.</summary>
    public Condition Equal(FieldModel field, object value) => Compare(field, ExpressionType.Equal, value);

    private static Condition When(FieldModel field, string name, Test test) =>
        new($"{field.Flat.ProtoPath} {name}", (row, values) =>
        {
            var value = field.Access(row);
            var passes = test(value, values);
            return field.WhenOwner(
                row,
                field.Property.IsNullable ? Expression.AndAlso(value.IsNotNull(), passes) : passes
            );
        });

    /// <summary>Set as JSON shows it: a field without presence is unset when it is empty, zero or false.</summary>
    private static Condition IsSet(FieldModel field) => When(field, "set", (value, _) => field
                .Flat
                .Descriptor
                .IsRepeated
                ? Expression.Call(typeof(Enumerable), nameof(Enumerable.Any), [field.Codec.EntityType], value)
            : field.Flat.Descriptor.HasPresence
            || field.Codec.ProtoType.IsEnum
            || field.Codec.EntityType == typeof(Guid)
                ? Expression.Constant(true)
            : value.Type.IsValueType
                ? Expression.NotEqual(value, Expression.Constant(Activator.CreateInstance(value.Type)))
            : Expression.NotEqual(
                value.Type.IsArray ? Expression.ArrayLength(value) : Expression.Property(value, "Length"),
                Expression.Constant(0)
            ));

    private Condition BindRestriction(Restriction restriction)
    {
        var name = restriction.Field;
        if (name.Text == resource.Flat.Discriminator)
        {
            return BindClass(restriction);
        }

        var fields = resource.Flat.FieldsAt(name.Text).Select(resource.Find).OfType<FieldModel>().ToList();
        if (fields.Count == 0)
        {
            throw new FilterException(
                name.Offset,
                $"{Wording.Quote(name.Text)} is not a field. The fields are: {resource.FieldChoices}."
            );
        }

        return Condition.Join(isAnd: false, [.. fields.Select(field => BindField(field, restriction))]);
    }

    private Condition BindClass(Restriction restriction)
    {
        var (name, comparator, value) = restriction;
        if (comparator.Text == ":" && value.Text == "*")
        {
            return new("true", (_, _) => Expression.Constant(true));
        }

        var choices = string.Join(", ", resource.Classes.Select(type => type.Name));
        var named = resource.Flat.FindClass(FilterValue.Of(value).Literal)
            ?? throw new FilterException(
                value.Offset,
                $"{name.Text} must be one of {choices}, not {Wording.Show(value.Text)}."
            );
        var type = resource.ClassOf(named).Entity.ClrType;
        var exactly = new Condition($"= {named.Name}", (row, _) =>
            type.IsAbstract ? Expression.Constant(false) : Subclasses.IsExactly(row, type)
        );
        return comparator.Text switch
        {
            ":" => new($": {named.Name}", (row, _) => Expression.TypeIs(row, type)),
            "=" => exactly,
            "!=" => exactly.Negated(),
            _ => throw new FilterException(comparator.Offset, $"{name.Text} takes only = != and :."),
        };
    }

    private Condition BindField(FieldModel field, Restriction restriction)
    {
        var (name, comparator, token) = restriction;
        SearchedList ??= field.Flat.Descriptor.IsRepeated ? name.Text : null;
        if (comparator.Text == ":" && token.Text == "*")
        {
            return IsSet(field);
        }

        if (token.Text == "null")
        {
            throw new FilterException(
                token.Offset,
                $"to find unset values, write NOT {name.Text}:*. For the word null, use quotes."
            );
        }

        var value = FilterValue.Of(token);
        var isList = field.Flat.Descriptor.IsRepeated;
        var isEquality = comparator.Text is "=" or "!=" or ":";
        if (field.Codec.EntityType == typeof(string) && !isList && isEquality)
        {
            var matches = comparator.Text == ":" ? Has(field, value.Text) : Matches(field, value);
            return comparator.Text == "!=" ? Condition.Join(isAnd: true, [IsSet(field), matches.Negated()]) : matches;
        }

        var allowed =
            field.Codec.EntityType == typeof(byte[]) ? ":*"
            : !field.IsComparable ? ":*, since the database cannot compare it"
            : isList && comparator.Text != ":" ? ":"
            : field.Codec.Choices is not null && !isEquality ? "= != and :"
            : null;
        if (allowed is not null)
        {
            throw new FilterException(comparator.Offset, $"{name.Text} takes only {allowed}.");
        }

        var parsed = field.Parse(value.Literal);
        var operand = parsed.Value ?? throw new FilterException(token.Offset, $"{name.Text} {parsed.Problem}");
        if (isList)
        {
            var item = arguments.Add(operand);
            return When(field, "holds", (list, values) => values[item].IsIn(list));
        }

        var comparison = comparator.Text switch
        {
            "!=" => ExpressionType.NotEqual,
            "<" => ExpressionType.LessThan,
            "<=" => ExpressionType.LessThanOrEqual,
            ">" => ExpressionType.GreaterThan,
            ">=" => ExpressionType.GreaterThanOrEqual,
            _ => ExpressionType.Equal,
        };
        return Compare(field, comparison, operand);
    }

    private Condition Compare(FieldModel field, ExpressionType comparison, object operand)
    {
        if (!dialect.KeepsTicks(field))
        {
            return CompareExactly(field, comparison, operand);
        }

        // A caller sees microseconds, so a time stands for every tick that is shown as it.
        const int OtherTicks = 9;
        var last = operand is DateTime time
            ? time.AddTicks(OtherTicks)
            : (object)((DateTimeOffset)operand).AddTicks(OtherTicks);
        Condition Against(ExpressionType test) =>
            CompareExactly(
                field,
                test,
                test is ExpressionType.LessThan or ExpressionType.GreaterThanOrEqual ? operand : last
            );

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

    private Condition CompareExactly(FieldModel field, ExpressionType comparison, object operand)
    {
        var slot = arguments.Add(dialect.Operand(operand));
        return When(field, comparison.ToString(), (value, values) => dialect.Compare(comparison, value, values[slot]));
    }

    private Condition Has(FieldModel field, string part)
    {
        var slot = arguments.Add(CodePointText.LowerAscii(part));
        return When(field, "has", (text, values) => dialect.Has(text, values[slot]));
    }

    private Condition Matches(FieldModel field, FilterValue value)
    {
        if (value.OpenStart && value.Text.Length == 0)
        {
            return IsSet(field);
        }

        if (value.OpenStart)
        {
            var slot = arguments.Add(value.Text);
            return value.OpenEnd
                ? When(field, "contains", (text, values) => Dialect.Contains(text, values[slot]))
                : When(field, "ends", (text, values) => dialect.EndsWith(text, values[slot]));
        }

        return value.OpenEnd ? StartsWith(field, value.Text) : Equal(field, value.Text);
    }

    private Condition StartsWith(FieldModel field, string prefix)
    {
        var start = arguments.Add(prefix);
        if (!dialect.HasCodePointOrder(field))
        {
            return When(field, "starts", (text, values) => Dialect.StartsWith(text, values[start]));
        }

        // By code point a prefix is a range, which an index can serve.
        Condition Bound(ExpressionType comparison, int slot) =>
            When(field, $"starts {comparison}", (text, values) =>
                dialect.Compare(comparison, dialect.ByCodePoint(text), values[slot])
            );

        var from = Bound(ExpressionType.GreaterThanOrEqual, start);
        return CodePointText.After(prefix) is { } end
            ? Condition.Join(isAnd: true, [from, Bound(ExpressionType.LessThan, arguments.Add(end))])
            : from;
    }
}
