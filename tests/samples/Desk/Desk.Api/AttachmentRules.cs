using System.Linq.Expressions;
using Desk.Data;
using Desk.Domain;
using ProtoHierarchy;

namespace Desk.Api;

public class AttachmentRules(Caller caller) : ResourceRules<Attachment>
{
    public override Expression<Func<Attachment, bool>> Visible =>
        file => caller.IsStaff || file.Ticket.OwnerId == caller.Id;
}
