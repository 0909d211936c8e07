using System.Linq.Expressions;
using Desk.Data;
using Desk.Domain;
using ProtoHierarchy;

namespace Desk.Api;

public class CommentRules(Caller caller) : ResourceRules<Comment>
{
    public override Expression<Func<Comment, bool>> Visible =>
        comment => caller.IsStaff || comment.Ticket.IsPublic || comment.Ticket.OwnerId == caller.Id;

    public override void Limit(FieldAccess<Comment> fields) => fields.ReadOnly(comment => comment.AuthorId);

    public override Task<bool> MayWriteAsync(WriteKind kind, Comment row, CancellationToken cancellationToken) =>
        Task.FromResult(caller.IsStaff || row.AuthorId == caller.Id);

    public override Task BeforeSaveAsync(RowChange<Comment> change, CancellationToken cancellationToken)
    {
        change.Row.AuthorId ??= caller.Id;
        return Task.CompletedTask;
    }
}
