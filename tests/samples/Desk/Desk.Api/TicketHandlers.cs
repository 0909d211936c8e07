using Desk.Domain;
using Grpc.Core;
using ProtoHierarchy;

namespace Desk.Api;

public class TicketHandlers(Resource<V1.Ticket> tickets) : V1.TicketService.TicketServiceBase
{
    public override Task<V1.Ticket> CloseTicket(V1.CloseTicketRequest request, ServerCallContext context)
    {
        var violations = new FieldViolations();
        if (string.IsNullOrWhiteSpace(request.Resolution))
        {
            violations.Add(nameof(request.Resolution), "Say how it ended.");
        }

        violations.ThrowIfAny();
        return tickets.ChangeAsync(request, context, (Ticket ticket) => ticket.Close(request.Resolution));
    }
}
