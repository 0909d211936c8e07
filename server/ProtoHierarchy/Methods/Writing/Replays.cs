using System.Linq.Expressions;
using System.Security.Cryptography;
using System.Text;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Etags;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.RequestIds;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>
/// Keeps the ids of the rows that each write with a request id answered with, and answers its caller's retry with those rows.
/// The first caller to use an id has it under its plain name, where a server of any version looks, and others under theirs.
/// </summary>
internal sealed class Replays(ResourceModel resource, DatabaseInfo database, TimeProvider clock)
{
    /// <summary>Starts protobuf's last field, with a hash in it. So a stored answer still parses with its owner after it.</summary>
    private static readonly byte[] s_ownerField = [0xFA, 0xFF, 0xFF, 0xFF, 0x0F, SHA256.HashSizeInBytes];

    private readonly IEntityType? _table = database.Model.FindEntityType(typeof(RecordedRequest));

    /// <summary>The answer to a retry, or for a first try what is to be recorded.</summary>
    public async ValueTask<Found> FindAsync(
        Session session,
        RequestIdentity? identity,
        FlatMessage shape,
        Validation validation
    )
    {
        if (identity is null || !IsValid(identity, validation.Violations))
        {
            return default;
        }

        byte[] owner =
        [
            .. s_ownerField,
            .. SHA256.HashData(Encoding.UTF8.GetBytes(identity.Caller is null ? "" : $"={identity.Caller}")),
        ];
        var (plain, own) = (KeyOf("", identity), KeyOf($" {Convert.ToHexStringLower(owner)}", identity));
        var stored = await ReadAsync(session, plain, own);
        if ((stored.Find(row => row.Id == own) ?? stored.Find(row => IsOwnedBy(row.Response, owner))) is not { } first)
        {
            return new(
                null,
                new()
                {
                    Id = stored.Count == 0 ? plain : own,
                    Fingerprint = identity.Fingerprint,
                    Response = owner,
                }
            );
        }

        // One error for both, so that it does not confirm a guess at what was sent by another caller with no name.
        var answer = first.Fingerprint.AsSpan().SequenceEqual(identity.Fingerprint)
            ? await ReplayAsync(session, RowsIn(shape, shape.Descriptor.Parser.ParseFrom(first.Response)))
            : null;
        return answer is not null
            ? new(AnswerOf(shape, answer), null)
            : throw ApiException.Of(
                identity.Id.At,
                "was already used for a different request, or for rows that you cannot read. Use a new one.",
                ErrorReason.RequestIdReused
            );
    }

    public Task RecordAsync(Session session, Found found, FlatMessage shape, IMessage answer)
    {
        if (found.Record is not { } record)
        {
            return Task.CompletedTask;
        }

        record.Response =
        [
            .. AnswerOf(shape, [.. RowsIn(shape, answer).Select(resource.IdOnly)]).ToByteArray(),
            .. record.Response,
        ];
        record.CreateTime = DateTime.SpecifyKind(clock.GetUtcNow().UtcDateTime, RecordedRequest.KindOf(_table!));
        session.Unit.ForgetSaved();
        session.Context.Add(record);
        return session.Unit.SaveAsync();
    }

    /// <summary>A record of format 1 or 2 names no owner, and may be anyone's.</summary>
    private static bool IsOwnedBy(ReadOnlySpan<byte> response, byte[] owner) =>
        response.EndsWith(owner)
        || response.Length < owner.Length
        || !response[^owner.Length..].StartsWith(s_ownerField);

    private bool IsValid(RequestIdentity identity, List<FieldViolation> violations)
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

        return violations.Count == 0;
    }

    private string KeyOf(string owner, RequestIdentity identity) =>
        RecordedRequest.KeyOf(_table!, $"{resource.Flat.Descriptor.FullName}{owner}/{identity.Id.Value}");

    private async Task<List<RecordedRequest>> ReadAsync(Session session, string plain, string own)
    {
        static Expression Is(Expression row, Expression key) =>
            Expression.Equal(Expression.Property(row, nameof(RecordedRequest.Id)), key);

        await session.Unit.RequireTransactionAsync();
        var rows = session.Queries.Run("recorded request", new([plain, own]), keys =>
            _table!.All().Where(row => Expression.OrElse(Is(row, keys[0]), Is(row, keys[1]))).Untracked()
        );
        return await rows.Cast<RecordedRequest>().ToListAsync(session.Unit.CancellationToken);
    }

    private IReadOnlyList<IMessage> RowsIn(FlatMessage shape, IMessage answer) =>
        shape == resource.Flat ? [answer] : resource.FieldIn(shape, repeated: true).GetMessages(answer);

    private IMessage AnswerOf(FlatMessage shape, List<IMessage> rows) =>
        shape == resource.Flat ? rows[0] : resource.ListIn(shape, rows);

    /// <summary>
    /// Each row as a get would show it now, and where that would not, its id. Null if one may be another caller's:
    /// where rows can be private, that cannot be told from its being gone.
    /// </summary>
    private async Task<List<IMessage>?> ReplayAsync(Session session, IReadOnlyList<IMessage> created)
    {
        var found = await session.Queries.FindAllAsync(resource, created.Select(resource.IdIn), withDeleted: true);
        if (found.Count < created.Count && (resource.IsPrivate || database.MayHideRows))
        {
            return null;
        }

        var mayGet = await session.Access.PermissionAsync(resource, Right.Get) == Permission.Allowed;
        var live = await session.Nester.ToFullMessagesAsync(
            resource,
            [.. found.Values.Where(row => mayGet && !resource.IsDeleted(row))]
        );
        var shown = live.ToDictionary(resource.IdIn);
        return
        [
            .. created.Select(row => shown.GetValueOrDefault(resource.IdIn(row)) ?? resource.AsPart(row, etag: "")),
        ];
    }

    /// <param name="Answer">Set for a retry.</param>
    /// <param name="Record">Set for a first try. Its response has only the owner so far.</param>
    internal readonly record struct Found(IMessage? Answer, RecordedRequest? Record);
}
