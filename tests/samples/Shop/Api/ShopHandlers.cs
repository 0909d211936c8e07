using System.Globalization;

namespace Shop.V1;

public class ShopHandlers(Resource<Payment> payments, Resource<Customer> customers, ShopContext shop)
    : ShopService.ShopServiceBase
{
    public override Task<Payment> CreatePayment(PaymentRequest request, ServerCallContext context) =>
        payments.CreateAsync(request, context);

    public override Task<Payment> GetPayment(IdRequest request, ServerCallContext context) =>
        payments.GetAsync(request, context);

    public override Task<PaymentPage> ListPayments(ListPaymentsRequest request, ServerCallContext context) =>
        payments.ListAsync<PaymentPage>(request, context);

    public override Task<Payment> UpdatePayment(PaymentRequest request, ServerCallContext context) =>
        payments.UpdateAsync(request, context);

    public override Task<Empty> DeletePayment(IdRequest request, ServerCallContext context) =>
        payments.DeleteAsync(request, context);

    public override Task<Customer> CreateCustomer(CustomerRequest request, ServerCallContext context) =>
        customers.CreateAsync(request, context);

    public override Task<Customer> GetCustomer(IdRequest request, ServerCallContext context) =>
        customers.GetAsync(request, context);

    public override Task<CustomerPage> ListCustomers(ListCustomersRequest request, ServerCallContext context) =>
        customers.ListAsync<CustomerPage>(request, context);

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
