using System.Globalization;

namespace GrpcAnimals.Tests.Ledger;

/// <summary>Seeded entries from small pools of awkward values, with times around midnights at which clocks changed.</summary>
internal sealed class RandomLedger(int seed)
{
    public static readonly string[] Zones =
    [
        "UTC",
        "Europe/Zurich",
        "America/Sao_Paulo",
        "America/St_Johns",
        "Asia/Kathmandu",
        "Pacific/Apia",
    ];

    private static readonly string[] s_instants =
    [
        "2026-03-28T23:00:00Z",
        "2026-03-31T22:00:00Z",
        "2026-10-25T23:00:00Z",
        "2025-12-31T23:00:00Z",
        "2026-01-01T00:00:00Z",
        "2018-02-18T02:00:00Z",
        "2018-02-18T03:00:00Z",
        "2017-10-15T03:00:00Z",
        "2009-11-01T02:30:00Z",
        "2009-11-01T02:31:00Z",
        "2009-11-01T03:30:00Z",
        "2011-12-30T10:00:00Z",
        "1969-12-31T18:30:00Z",
        "2026-06-30T18:15:00Z",
        "2500-07-01T22:00:00Z",
    ];

    private static readonly string[] s_texts = ["", "rex", "Rex", "REX ", "rex ", "é", "\uFF5E", "😀"];

    private readonly Random _random = new(seed);

    public T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    public List<T> Some<T>(IEnumerable<T> choices, int most) =>
        [.. choices.OrderBy(_ => _random.Next()).Take(_random.Next(most + 1))];

    public List<Entry> Entries(int count)
    {
        Customer?[] customers =
        [
            null,
            .. Enumerable
                .Range(1, 4)
                .Select(id => new Customer
                {
                    Id = id,
                    Name = Pick("Ada", "Bo", null),
                    Since = Time(),
                    Home = new() { City = Pick("Bern", "Chur", null), Rooms = id % 3 },
                }),
        ];
        return [.. Enumerable.Range(1, count).Select(id => Fill(New(), id, Pick(customers)))];
    }

    private Entry New() =>
        Pick(true, false)
            ? new Sale { Note = Pick([.. s_texts, null]), Discount = Pick(0m, 0.1m, 12.5m) }
            : new Refund { Note = Pick([.. s_texts, null]) };

    private Entry Fill(Entry entry, int id, Customer? customer)
    {
        (entry.Id, entry.Customer, entry.CustomerId) = (id, customer, customer?.Id);
        entry.Name = Pick([.. s_texts, null]);
        entry.Quantity = Pick<int?>(null, 0, 1, -7, int.MaxValue);
        entry.Big = Pick(0, -1, 9_007_199_254_740_993, long.MaxValue, long.MaxValue, long.MinValue);
        entry.Huge = Pick<ulong?>(null, 1, ulong.MaxValue);
        entry.Amount = Pick<decimal?>(null, 0.1m, 0.10m, 9m, -0.0001m, 10m, 123456789012345678901.2345m);
        entry.Fee = Pick(0m, 0.01m, 19.99m);
        entry.Weight = Pick<double?>(null, 0.25, -1.5, 1e9);
        entry.Ratio = Pick<float?>(null, 0.5f, 2f);
        entry.IsPaid = Pick(true, false);
        entry.Stage = Pick<Stage?>(null, Stage.Open, Stage.Closed, Stage.Billed);
        entry.At = Pick<DateTime?>(null, Time(), Time(), Time());
        entry.Seen = Pick<DateTimeOffset?>(null, Time(), Time());
        entry.Due = Pick<DateOnly?>(null, new(2026, 1, 31), new(2026, 1, 1), new(1999, 12, 31));
        entry.Took = Pick<TimeSpan?>(
            null,
            TimeSpan.FromSeconds(90),
            TimeSpan.FromHours(23),
            TimeSpan.FromMilliseconds(-1500)
        );
        return entry;
    }

    private DateTime Time() =>
        DateTime
            .Parse(Pick(s_instants), CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal)
            .AddMicroseconds(Pick(-1, 0, 1));
}
