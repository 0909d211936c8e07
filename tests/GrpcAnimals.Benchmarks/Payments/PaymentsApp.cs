using System.Linq.Expressions;
using ProtoHierarchy;

namespace GrpcAnimals.Benchmarks.Payments;

/// <summary>The application, served by the library or by hand. A clerk sees no other's drafts, and only a manager the notes.</summary>
internal static class PaymentsApp
{
    public const string Header = "1 ann";

    public static Action<WebApplication> Add(
        string contender,
        IServiceCollection services,
        Func<DbContextOptionsBuilder, DbContextOptionsBuilder> connect
    )
    {
        services.AddHttpContextAccessor().AddScoped<Clerk>();
        services.AddDbContext<PaymentsContext>(options =>
            _ = contender == "recorded" ? connect(options).UseChangeLog().UseRevisions<Payment>() : connect(options)
        );
        if (contender == "compiled")
        {
            return CompiledReads.Map;
        }

        if (contender is "hand" or "careful")
        {
            return app => new HandWritten(isCareful: contender == "careful").Map(app);
        }

        services
            .AddProtoHierarchy<PaymentsContext>()
            .TimesAreIn(TimeZoneInfo.Utc)
            .AddResource<V1.Payment, Payment>(payments => payments.Rules<Rules>())
            .AddResource<V1.Payer, Payer>();
        return app => app.MapHierarchyServices().AllowAnonymous();
    }

    /// <summary>The first tenant has the first <paramref name="count"/> payments and as many payers, and nine others share a fifth as many again.</summary>
    public static async Task SeedAsync(Func<DbContextOptionsBuilder, DbContextOptionsBuilder> connect, int count)
    {
        await using var context = new PaymentsContext(
            connect(new()).UseChangeLog().UseRevisions<Payment>().Options,
            new(new HttpContextAccessor())
        );
        await context.Database.EnsureCreatedAsync();
        var numbers =
            $"WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < {count + (count / 5)})";
        var tenant = $"CASE WHEN n <= {count} THEN 1 ELSE 2 + n % 9 END";
        var statements = $"""
            {numbers} INSERT INTO "Payers" ("TenantId", "Name", "Email") SELECT {tenant}, 'Payer ' || n, 'payer' || n || '@example.org' FROM numbers;
            {numbers} INSERT INTO "Payments" ("TenantId", "Discriminator", "Amount", "Reference", "IsDraft", "Clerk", "Note", "PayerId", "UpdateTime", "Brand", "Iban")
            SELECT {tenant}, CASE n % 2 WHEN 0 THEN 'Card' ELSE 'Transfer' END, n % 1000 + 0.25, 'Invoice ' || n, n % 10 = 0, 'ann', 'Checked',
                CASE WHEN n <= {count} THEN 1 + n * 7919 % {count / 10} ELSE n END, '2026-01-31 09:00:00',
                CASE n % 2 WHEN 0 THEN 'Visa' END, CASE n % 2 WHEN 1 THEN 'DE02120300000000202051' END FROM numbers;
            ANALYZE
            """;
        await context.Database.ExecuteSqlRawAsync(statements);
    }

    private sealed class Rules(Clerk clerk) : ResourceRules<Payment>
    {
        public override Expression<Func<Payment, bool>> Visible =>
            payment => !payment.IsDraft || payment.Clerk == clerk.Name;

        public override void Limit(FieldAccess<Payment> fields)
        {
            if (!clerk.IsManager)
            {
                fields.Hide(payment => payment.Note);
            }
        }
    }
}
