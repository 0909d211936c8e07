using System.Globalization;
using System.Numerics;

namespace ProtoHierarchy.Querying.Totals;

/// <summary>A sum of whole numbers or decimals. A <see cref="decimal"/> would round it at 28 digits.</summary>
/// <param name="Units">Each is 10^-30, the least that MySQL stores.</param>
internal readonly record struct ExactSum(BigInteger Units)
{
    private const int Scale = 30;

    private static readonly BigInteger[] s_powers =
    [
        .. Enumerable.Range(0, Scale + 1).Select(power => BigInteger.Pow(10, power)),
    ];

    public BigInteger Whole => Units / s_powers[Scale];

    public static ExactSum Of(decimal value, long times = 1)
    {
        var bits = decimal.GetBits(value);
        var digits = new decimal(bits[0], bits[1], bits[2], isNegative: value < 0, scale: 0);
        return new(new BigInteger(digits) * s_powers[Scale - value.Scale] * times);
    }

    /// <summary>From a database's text of a decimal.</summary>
    public static ExactSum Parse(string text) =>
        new(BigInteger.Parse($"{text}e{Scale}", NumberStyles.Float, CultureInfo.InvariantCulture));

    public ExactSum Plus(ExactSum other) => new(Units + other.Units);

    /// <summary>The nearest decimal to the quotient, as LINQ's average is.</summary>
    public decimal Over(long count) =>
        decimal.Parse(
            $"{Text(Units * s_powers[Scale] / count)}e-{2 * Scale}",
            NumberStyles.Float,
            CultureInfo.InvariantCulture
        );

    /// <summary>The nearest double. A cast of a <see cref="BigInteger"/> cuts off instead.</summary>
    public double ToDouble() => double.Parse(ToString(), CultureInfo.InvariantCulture);

    public override string ToString()
    {
        var digits = Text(BigInteger.Abs(Units)).PadLeft(Scale + 1, '0');
        return $"{(Units.Sign < 0 ? "-" : "")}{digits[..^Scale]}.{digits[^Scale..]}".TrimEnd('0').TrimEnd('.');
    }

    private static string Text(BigInteger number) => number.ToString(CultureInfo.InvariantCulture);
}
