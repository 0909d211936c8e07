using System.Globalization;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy;

namespace Shop.V1;

/// <summary>The one method that is not standard.</summary>
public class ShopHandlers(Resource<Payment> payments, ShopContext shop) : ShopService.ShopServiceBase
{
    public override Task<Payment> RefundPayment(IdRequest request, ServerCallContext context) =>
        shop
            .Database.CreateExecutionStrategy()
            .ExecuteAsync(async () =>
            {
                await using var transaction = await shop.Database.BeginTransactionAsync(context.CancellationToken);

                // Through the resource, so the caller's rules decide whether there is such a payment.
                var payment = await payments.GetAsync(request, context);
                var marked = await shop
                    .Payments.Where(row => row.Id == payment.Id && !row.Refunded)
                    .ExecuteUpdateAsync(row => row.SetProperty(paid => paid.Refunded, true), context.CancellationToken);
                if (marked == 0)
                {
                    throw new ApiException(ErrorReason.AlreadyExists, $"Payment {payment.Id} is already refunded.");
                }

                var amount = -decimal.Parse(payment.Amount.Value, CultureInfo.InvariantCulture);
                payment.Amount.Value = amount.ToString(CultureInfo.InvariantCulture);
                var refund = await payments.CreateAsync(new PaymentRequest { Payment = payment }, context);

                await transaction.CommitAsync(context.CancellationToken);
                return refund;
            });
}
