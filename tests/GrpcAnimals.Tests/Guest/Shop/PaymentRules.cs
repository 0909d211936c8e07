using System.Linq.Expressions;
using Microsoft.Extensions.Logging;
using ProtoHierarchy;

namespace Shop;

/// <summary>A clerk works with their own small payments, and the manager with all. The context keeps tenants apart.</summary>
public partial class PaymentRules(Visitor visitor, ILogger<PaymentRules> logger) : ResourceRules<Payment>
{
    public override Expression<Func<Payment, bool>>? Visible =>
        visitor.IsManager ? null : payment => payment.Clerk == visitor.Clerk;

    /// <summary>Once a payment is refunded, a clerk cannot change its amount, and has no more need of the account.</summary>
    public override void Limit(FieldAccess<Payment> fields)
    {
        if (!visitor.IsManager)
        {
            fields
                .ReadOnly(payment => payment.Amount, unless: payment => !payment.Refunded)
                .Hide((Transfer transfer) => transfer.Iban, unless: transfer => !transfer.Refunded);
        }
    }

    public override Task<bool> MayWriteAsync(WriteKind kind, Payment row, CancellationToken cancellationToken) =>
        Task.FromResult(visitor.IsManager || (kind != WriteKind.Delete && Math.Abs(row.Amount) <= 100));

    public override Task BeforeSaveAsync(RowChange<Payment> change, CancellationToken cancellationToken)
    {
        if (change.Kind == WriteKind.Create)
        {
            change.Row.Clerk = visitor.Clerk;
        }

        return Task.CompletedTask;
    }

    public override Task AfterCommitAsync(RowChange<Payment> change)
    {
        if (change.Kind == WriteKind.Create)
        {
            LogReceipt(change.Row.Id);
        }

        return Task.CompletedTask;
    }

    [LoggerMessage(LogLevel.Information, "Printing the receipt of payment {Id}.")]
    private partial void LogReceipt(int id);
}
