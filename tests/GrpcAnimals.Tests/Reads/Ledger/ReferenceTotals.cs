using System.Globalization;
using Google.Protobuf.WellKnownTypes;
using GrpcAnimals.Tests.Totals.V1;

namespace GrpcAnimals.Tests.Ledger;

/// <summary>What an aggregate must answer, by LINQ over the rows.</summary>
internal static class ReferenceTotals
{
    public static readonly Dictionary<string, Func<Entry, object?>> Fields = new()
    {
        ["class"] = entry => entry.GetType().Name,
        ["name"] = entry => entry.Name,
        ["isPaid"] = entry => entry.IsPaid,
        ["stage"] = entry => entry.Stage is { } stage ? System.Enum.Parse<V1.Stage>($"{stage}") : null,
        ["note"] = entry => (entry as Sale)?.Note ?? (entry as Refund)?.Note,
        ["refund.note"] = entry => (entry as Refund)?.Note,
        ["customerId"] = entry => entry.CustomerId,
        ["customer.name"] = entry => entry.Customer?.Name,
        ["customer.home.city"] = entry => entry.Customer?.Home.City,
        ["customer.home.rooms"] = entry => entry.Customer?.Home.Rooms,
        ["quantity"] = entry => entry.Quantity,
        ["big"] = entry => entry.Big,
        ["huge"] = entry => entry.Huge,
        ["amount"] = entry => entry.Amount,
        ["fee"] = entry => entry.Fee,
        ["discount"] = entry => (entry as Sale)?.Discount,
        ["weight"] = entry => entry.Weight,
        ["ratio"] = entry => entry.Ratio,
        ["took"] = entry => entry.Took,
        ["at"] = entry => entry.At,
        ["seen"] = entry => entry.Seen?.UtcDateTime,
        ["due"] = entry => entry.Due,
        ["customer.since"] = entry => entry.Customer?.Since,
    };

    public static readonly string[] Numbers =
    [
        "quantity",
        "customer.home.rooms",
        "big",
        "huge",
        "amount",
        "fee",
        "discount",
        "weight",
        "ratio",
        "took",
    ];

    public static readonly string[] Times = ["at", "seen", "due", "customer.since"];

    private static readonly Comparer<object?> s_order = Comparer<object?>.Create(
        (left, right) =>
            (left, right) switch
            {
                (null, _) or (_, null) => (left is null).CompareTo(right is null),
                (string one, string other) => System
                    .Text.Encoding.UTF8.GetBytes(one)
                    .AsSpan()
                    .SequenceCompareTo(System.Text.Encoding.UTF8.GetBytes(other)),
                _ => Comparer<object>.Default.Compare(left, right),
            }
    );

    public static AggregateResponse Of(IEnumerable<Entry> rows, AggregateRequest request)
    {
        var zone = TimeZoneInfo.FindSystemTimeZoneById(request.TimeZone);
        IEnumerable<(object?[] Keys, IEnumerable<Entry> Rows)> groups = [([], rows)];
        foreach (var key in request.GroupBy)
        {
            groups = groups.SelectMany(group =>
                group
                    .Rows.GroupBy(row => KeyOf(row, key, zone))
                    .OrderBy(part => part.Key, s_order)
                    .Select(part => ((object?[])[.. group.Keys, part.Key], part.AsEnumerable()))
            );
        }

        var answer = new AggregateResponse();
        foreach (var (keys, own) in groups)
        {
            var values = request
                .GroupBy.Zip(keys)
                .Concat(request.Measures.Select(measure => (measure, Measure(own, measure))));
            answer.Groups.Add(
                new Total
                {
                    Values =
                    {
                        values
                            .Where(value => value.Item2 is not null)
                            .ToDictionary(value => value.Item1, value => CellOf(value.Item2!)),
                    },
                }
            );
        }

        return answer;
    }

    private static object? KeyOf(Entry row, string key, TimeZoneInfo zone)
    {
        if (key.Split('(', ')') is not [var period, var field, _])
        {
            return Fields[key](row);
        }

        var day = Fields[field](row) is DateTime time
            ? DateOnly.FromDateTime(TimeZoneInfo.ConvertTimeFromUtc(time, zone))
            : Fields[field](row) as DateOnly?;
        return day?.ToString(
            period switch
            {
                "day" => "yyyy-MM-dd",
                "month" => "yyyy-MM",
                _ => "yyyy",
            },
            CultureInfo.InvariantCulture
        );
    }

    private static object? Measure(IEnumerable<Entry> rows, string measure)
    {
        if (measure.Split('(', ')') is not [var function, var field, _])
        {
            return rows.Count();
        }

        var values = rows.Select(Fields[field]).OfType<object>().ToList();
        var exact = values.Select(value => value is TimeSpan time ? time.Ticks : Convert.ToDecimal(value, null));
        return (function, field) switch
        {
            ("count", _) => values.Count,
            ("min", _) => values.Min(s_order),
            ("max", _) => values.Max(s_order),
            ("avg", _) when values.Count == 0 => null,
            ("sum", "weight") => values.Cast<double>().Sum(),
            ("avg", "weight") => values.Cast<double>().Average(),
            ("sum", "ratio") => values.Cast<float>().Sum(),
            ("avg", "ratio") => values.Cast<float>().Average(),
            ("sum", "took") => TimeSpan.FromTicks((long)exact.Sum()),
            ("avg", "took") => TimeSpan.FromTicks((long)exact.Average()),
            ("sum", "quantity" or "customer.home.rooms") => (long)exact.Sum(),
            ("sum", _) => exact.Sum(),
            (_, "amount" or "fee" or "discount") => exact.Average(),
            _ => (object)((double)exact.Sum() / values.Count),
        };
    }

    private static Cell CellOf(object value) =>
        value switch
        {
            string text => new() { Text = text },
            V1.Stage stage => new() { Text = $"{stage}".ToUpperInvariant() },
            DateOnly date => new() { Text = date.ToString("O", CultureInfo.InvariantCulture) },
            int or long => new() { Integer = Convert.ToInt64(value, null) },
            ulong or decimal => new()
            {
                Decimal = Convert
                    .ToDecimal(value, null)
                    .ToString("0.############################", CultureInfo.InvariantCulture),
            },
            double or float => new()
            {
                Number = double.Parse(
                    Convert.ToString(value, CultureInfo.InvariantCulture)!,
                    CultureInfo.InvariantCulture
                ),
            },
            bool flag => new() { Boolean = flag },
            DateTime time => new() { Time = time.ToTimestamp() },
            _ => new() { Duration = ((TimeSpan)value).ToDuration() },
        };
}
