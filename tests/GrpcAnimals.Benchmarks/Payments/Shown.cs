using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace GrpcAnimals.Benchmarks.Payments;

/// <summary>A payment as the rivals answer with it.</summary>
internal sealed record Shown(
    string Class,
    int Id,
    string Amount,
    string? Reference,
    bool IsDraft,
    string? Note,
    int PayerId,
    ShownPayer Payer,
    DateTime UpdateTime,
    string? Brand,
    string? Iban
)
{
    public static JsonSerializerOptions Json { get; } =
        new(JsonSerializerDefaults.Web) { DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull };

    public static Shown Of(Payment payment, Clerk clerk) =>
        new(
            payment.GetType().Name,
            payment.Id,
            TextOf(payment.Amount),
            payment.Reference,
            payment.IsDraft,
            clerk.IsManager ? payment.Note : null,
            payment.PayerId,
            new(payment.Payer.Id, payment.Payer.Name, payment.Payer.Email),
            InUtc(payment.UpdateTime),
            (payment as Card)?.Brand,
            (payment as Transfer)?.Iban
        );

    public static string TextOf(decimal amount) => amount.ToString("0.##", CultureInfo.InvariantCulture);

    public static DateTime InUtc(DateTime time) => DateTime.SpecifyKind(time, DateTimeKind.Utc);
}

internal sealed record ShownPayer(int Id, string? Name, string? Email);
