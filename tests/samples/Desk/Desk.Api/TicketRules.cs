using System.Linq.Expressions;
using Desk.Data;
using Desk.Domain;
using ProtoHierarchy;

namespace Desk.Api;

public class TicketRules(Caller caller) : ResourceRules<Ticket>
{
    public override Expression<Func<Ticket, bool>>? Visible =>
        caller.IsStaff ? null : ticket => ticket.IsPublic || ticket.OwnerId == caller.Id;

    public override void Limit(FieldAccess<Ticket> fields)
    {
        if (!caller.IsStaff)
        {
            fields
                .Hide(ticket => ticket.Note)
                .Hide((Bug bug) => bug.Trace)
                .Hide(ticket => ticket.Cost, unless: ticket => ticket.OwnerId == caller.Id)
                .ReadOnly(ticket => ticket.Cost)
                .ReadOnly(ticket => ticket.OwnerId);
        }
    }

    public override Task<bool> MayWriteAsync(WriteKind kind, Ticket row, CancellationToken cancellationToken) =>
        Task.FromResult(caller.IsStaff || row.OwnerId == caller.Id);

    public override Task BeforeSaveAsync(RowChange<Ticket> change, CancellationToken cancellationToken)
    {
        if (change.Kind == WriteKind.Create)
        {
            change.Row.Tenant = caller.Tenant;
            change.Row.OwnerId ??= caller.Id;
        }

        return Task.CompletedTask;
    }

    public override Task ValidateAsync(
        RowChange<Ticket> change,
        FieldViolations violations,
        CancellationToken cancellationToken
    )
    {
        if (change.Row.Due is null && change.Before?.Due is not null)
        {
            violations.Add(nameof(Ticket.Due), "A due date can be moved, but not removed.");
        }

        return Task.CompletedTask;
    }
}
