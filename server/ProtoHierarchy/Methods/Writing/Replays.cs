using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.RequestIds;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Keeps the first answer of each create that has a request id, and gives it again to those who may read it.</summary>
internal sealed class Replays(ResourceModel resource, DatabaseInfo database, TimeProvider clock)
{
    private readonly IEntityType? _table = database.Model.FindEntityType(typeof(RecordedRequest));

    /// <summary>The answer that this request got the first time, or null if this is the first time.</summary>
    public async ValueTask<IMessage?> FindAsync(
        Session session,
        RequestIdentity? identity,
        FlatMessage shape,
        Validation validation
    )
    {
        if (identity is null)
        {
            return null;
        }

        Check(identity, validation.Violations);
        if (validation.Violations.Count > 0)
        {
            return null;
        }

        await session.Unit.RequireTransactionAsync();
        var found = session.Queries.Run("recorded request", new QueryArguments([KeyOf(identity)]), values =>
            _table!
                .All()
                .Where(row => Expression.Equal(Expression.Property(row, nameof(RecordedRequest.Id)), values[0]))
        );
        if (await found.FirstOrDefaultAsync(session.Unit.CancellationToken) is not RecordedRequest first)
        {
            return null;
        }

        // One error for both, so that it does not confirm a guess at what another caller sent.
        var answer = first.Fingerprint.AsSpan().SequenceEqual(identity.Fingerprint)
            ? shape.Descriptor.Parser.ParseFrom(first.Response)
            : null;
        return answer is not null && await CanReadAsync(session, shape, answer)
            ? answer
            : throw ApiException.Of(
                identity.Id.At,
                "was already used for a different request, or for rows that you cannot read. Use a new one.",
                ErrorReason.RequestIdReused
            );
    }

    public Task RecordAsync(Session session, RequestIdentity? identity, IMessage answer)
    {
        if (identity is null)
        {
            return Task.CompletedTask;
        }

        session.Unit.ForgetSaved();
        session.Context.Add(
            new RecordedRequest
            {
                Id = KeyOf(identity),
                Fingerprint = identity.Fingerprint,
                Response = answer.ToByteArray(),
                CreateTime = DateTime.SpecifyKind(clock.GetUtcNow().UtcDateTime, RecordedRequest.KindOf(_table!)),
            }
        );
        return session.Unit.SaveAsync();
    }

    private static IEnumerable<(ResourceModel Resource, RowId Id)> RowsIn(ResourceModel resource, IMessage message) =>
        resource
            .Relations.SelectMany(relation =>
                relation.Flat.GetMessages(message).SelectMany(nested => RowsIn(relation.Target, nested))
            )
            .Prepend((resource, resource.IdIn(message)));

    /// <summary>Adds what is wrong with a request id.</summary>
    private void Check(RequestIdentity identity, List<FieldViolation> violations)
    {
        var (id, at) = identity.Id;
        if (_table is null)
        {
            violations.Refuse(
                at,
                "is not supported: this service keeps no request ids. Its model needs UseRequestIds()."
            );
        }
        else if (identity.Problem is not null)
        {
            violations.Refuse(at, identity.Problem);
        }
        else if (id.Length > Limits.RequestIdLength || id.Contains('\0'))
        {
            violations.Refuse(at, $"must have at most {Limits.RequestIdLength} characters, and no NUL.");
        }
    }

    private string KeyOf(RequestIdentity identity) =>
        RecordedRequest.KeyOf(_table!, $"{resource.Flat.Descriptor.FullName}/{identity.Id.Value}");

    /// <summary>Where rows can be private, one that is gone cannot be told from another caller's.</summary>
    private async Task<bool> CanReadAsync(Session session, FlatMessage shape, IMessage answer)
    {
        var created = shape == resource.Flat ? [answer] : resource.FieldIn(shape, repeated: true).GetMessages(answer);
        var shown = created.SelectMany(message => RowsIn(resource, message)).Distinct();
        foreach (var ids in shown.GroupBy(row => row.Resource, row => row.Id))
        {
            if (
                (ids.Key.IsPrivate || database.MayHideRows)
                && (await session.Queries.FindAllAsync(ids.Key, ids, withDeleted: true)).Count < ids.Count()
            )
            {
                return false;
            }
        }

        return true;
    }
}
