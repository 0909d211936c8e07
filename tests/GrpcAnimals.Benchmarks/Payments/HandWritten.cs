namespace GrpcAnimals.Benchmarks.Payments;

/// <summary>The same routes as minimal-API endpoints, with the same answers but for etags and page tokens.</summary>
/// <param name="isCareful">
/// Whether a write keeps two of the library's promises: no other write comes between its checks and its save, and its row
/// is still the caller's once the hooks have run, or nothing is stored.
/// </param>
internal sealed class HandWritten(bool isCareful)
{
    public void Map(WebApplication app)
    {
        app.MapGet("/payments/{id:int}", async (int id, PaymentsContext context, Clerk clerk) =>
            await Visible(context.Payments, clerk).AsNoTracking().FirstOrDefaultAsync(payment => payment.Id == id)
                is { } found
                ? Results.Json(Shown.Of(found, clerk), Shown.Json)
                : Results.NotFound()
        );
        app.MapGet("/payments", async (int pageSize, string filter, PaymentsContext context, Clerk clerk) =>
        {
            var after = Filters.Read(filter).Number;
            var page = await Visible(context.Payments, clerk)
                .AsNoTracking()
                .Where(payment => payment.Id > after)
                .OrderBy(payment => payment.Id)
                .Take(pageSize)
                .ToListAsync();
            return Results.Json(new { Payments = page.ConvertAll(payment => Shown.Of(payment, clerk)) }, Shown.Json);
        });
        app.MapPatch("/payments/{id:int}", UpdateAsync);
        app.MapPost("/payments", async (Sent sent, PaymentsContext context, Clerk clerk) =>
            await CreateAsync([sent], context, clerk) is [var made]
                ? Results.Json(made, Shown.Json, statusCode: 201)
                : Results.BadRequest()
        );
        app.MapPost("/payments:batchCreate", async (Batch batch, PaymentsContext context, Clerk clerk) =>
            await CreateAsync(batch.Payments, context, clerk) is { } made
                ? Results.Json(new { Payments = made }, Shown.Json)
                : Results.BadRequest()
        );
    }

    private static IQueryable<Payment> Visible(IQueryable<Payment> payments, Clerk clerk) =>
        payments.Include(payment => payment.Payer).Where(payment => !payment.IsDraft || payment.Clerk == clerk.Name);

    private async Task<IResult> UpdateAsync(int id, Sent sent, PaymentsContext context, Clerk clerk)
    {
        await using var transaction = isCareful ? await context.Database.BeginTransactionAsync() : null;
        var rows =
            isCareful && context.Database.IsNpgsql()
                ? context.Payments.FromSql($"""SELECT * FROM "Payments" WHERE "Id" = {id} FOR NO KEY UPDATE""")
                : context.Payments;
        if (await Visible(rows, clerk).FirstOrDefaultAsync(payment => payment.Id == id) is not { } found)
        {
            return Results.NotFound();
        }

        found.Reference = sent.Reference ?? found.Reference;
        return await SaveAsync([found], context, clerk) is [var shown]
            ? Results.Json(shown, Shown.Json)
            : Results.Forbid();
    }

    private async Task<List<Shown>?> CreateAsync(List<Sent> all, PaymentsContext context, Clerk clerk)
    {
        await using var transaction = isCareful ? await context.Database.BeginTransactionAsync() : null;
        var ids = all.ConvertAll(sent => sent.PayerId);
        var payers = await context.Payers.Where(payer => ids.Contains(payer.Id)).ToDictionaryAsync(payer => payer.Id);
        if (!ids.TrueForAll(payers.ContainsKey))
        {
            return null;
        }

        var payments = all.ConvertAll(sent =>
        {
            Payment payment =
                sent.Class == nameof(Card) ? new Card { Brand = sent.Brand } : new Transfer { Iban = sent.Iban };
            (payment.Amount, payment.Reference, payment.Payer) = (sent.Amount, sent.Reference, payers[sent.PayerId]);
            return payment;
        });
        context.AddRange(payments);
        return await SaveAsync(payments, context, clerk);
    }

    private async Task<List<Shown>?> SaveAsync(List<Payment> payments, PaymentsContext context, Clerk clerk)
    {
        await context.SaveChangesAsync();
        if (isCareful)
        {
            var ids = payments.ConvertAll(payment => payment.Id);
            if (await Visible(context.Payments, clerk).CountAsync(payment => ids.Contains(payment.Id)) < ids.Count)
            {
                return null;
            }

            await context.Database.CommitTransactionAsync();
        }

        return payments.ConvertAll(payment => Shown.Of(payment, clerk));
    }

    internal sealed record Sent(
        string? Class,
        decimal Amount,
        string? Reference,
        int PayerId,
        string? Brand,
        string? Iban
    );

    internal sealed record Batch(List<Sent> Payments);
}
