using System.Linq.Expressions;

namespace GrpcAnimals.Benchmarks.Payments;

/// <summary>The least that a read can cost on this context: a compiled query whose results are the answer. It shows no note.</summary>
internal static class CompiledReads
{
    private static readonly Expression<Func<Payment, Shown>> s_shown = payment =>
        new(
            payment is Card ? nameof(Card) : nameof(Transfer),
            payment.Id,
            Shown.TextOf(payment.Amount),
            payment.Reference,
            payment.IsDraft,
            null,
            payment.PayerId,
            new(payment.Payer.Id, payment.Payer.Name, payment.Payer.Email),
            Shown.InUtc(payment.UpdateTime),
            ((Card)payment).Brand,
            ((Transfer)payment).Iban
        );

    private static readonly Func<PaymentsContext, string?, int, Task<Shown?>> s_get = EF.CompileAsyncQuery(
        (PaymentsContext context, string? clerk, int id) =>
            context
                .Payments.Where(payment => (!payment.IsDraft || payment.Clerk == clerk) && payment.Id == id)
                .Select(s_shown)
                .FirstOrDefault()
    );

    private static readonly Func<PaymentsContext, string?, int, int, IAsyncEnumerable<Shown>> s_page =
        EF.CompileAsyncQuery(
            (PaymentsContext context, string? clerk, int after, int size) =>
                context
                    .Payments.Where(payment => (!payment.IsDraft || payment.Clerk == clerk) && payment.Id > after)
                    .OrderBy(payment => payment.Id)
                    .Take(size)
                    .Select(s_shown)
        );

    public static void Map(WebApplication app)
    {
        app.MapGet("/payments/{id:int}", async (int id, PaymentsContext context, Clerk clerk) =>
            await s_get(context, clerk.Name, id) is { } found ? Results.Json(found, Shown.Json) : Results.NotFound()
        );
        app.MapGet("/payments", async (int pageSize, string filter, PaymentsContext context, Clerk clerk) =>
            Results.Json(
                new
                {
                    Payments = await s_page(context, clerk.Name, Filters.Read(filter).Number, pageSize).ToListAsync(),
                },
                Shown.Json
            )
        );
    }
}
