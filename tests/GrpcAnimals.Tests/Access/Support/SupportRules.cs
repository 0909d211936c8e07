using System.Linq.Expressions;
using ProtoHierarchy;

namespace GrpcAnimals.Tests.Support;

/// <summary>What a test has in place of the usual rules for a ticket's fields.</summary>
internal sealed record OtherFieldRules(Action<FieldAccess<Ticket>> Limit);

internal sealed class TicketRules(Visitor visitor, OtherFieldRules? other = null) : ResourceRules<Ticket>
{
    public override Expression<Func<Ticket, bool>>? Visible =>
        visitor.IsBoss ? null : ticket => ticket.IsPublic || ticket.Owner == visitor.Name;

    public override void Limit(FieldAccess<Ticket> fields)
    {
        if (visitor.IsBoss)
        {
            return;
        }

        if (other is not null)
        {
            other.Limit(fields);
            return;
        }

        fields
            .Hide(ticket => ticket.Note)
            .Hide((Bug bug) => bug.Trace)
            .Hide(ticket => ticket.Contact!.Phone)
            .Hide(ticket => ticket.Escalation)
            .Hide(ticket => ticket.Cost, unless: ticket => ticket.Owner == visitor.Name)
            .ReadOnly(ticket => ticket.Owner)
            .ReadOnly(ticket => ticket.Priority);
    }

    public override Task<bool> MayWriteAsync(WriteKind kind, Ticket row, CancellationToken cancellationToken) =>
        Task.FromResult(kind != WriteKind.Delete || visitor.IsBoss || row.Owner == visitor.Name);

    public override Task BeforeSaveAsync(RowChange<Ticket> change, CancellationToken cancellationToken)
    {
        change.Row.Owner ??= visitor.Name;
        return Task.CompletedTask;
    }
}

internal sealed class AgentRules(Visitor visitor) : ResourceRules<Agent>
{
    public override void Limit(FieldAccess<Agent> fields)
    {
        if (!visitor.IsBoss)
        {
            fields.Hide(agent => agent.Salary);
        }
    }

    public override Task<bool> MayWriteAsync(WriteKind kind, Agent row, CancellationToken cancellationToken) =>
        Task.FromResult(row.Name != "nobody");
}
