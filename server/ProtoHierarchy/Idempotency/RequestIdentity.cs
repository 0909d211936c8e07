using System.Linq.Expressions;
using System.Security.Cryptography;
using System.Text;

namespace ProtoHierarchy;

/// <summary>A create's request id, and a hash of what it asks for.</summary>
internal sealed record RequestIdentity(string Id, byte[] Fingerprint, string At)
{
    public const string Header = "Idempotency-Key";
    public const string ReplayHeader = "Idempotent-Replayed";

    /// <summary>The identity of a call, or null if it has no request id.</summary>
    public static RequestIdentity? Of(Call call, ResourceModel resource, List<FieldViolation> violations)
    {
        var (inField, inHeader) = (call.Text("request_id"), call.Http.Request.Headers[Header].ToString().Trim('"'));
        var (id, at) = inField.Length > 0 ? (inField, call.NameOf("request_id")) : (inHeader, Header);
        if (inHeader.Length > 0 && id != inHeader)
        {
            violations.Refuse(at, $"differs from the {Header} header. Send one of them.");
        }
        else if (id.Length > Limits.RequestIdLength || id.Contains('\0'))
        {
            violations.Refuse(at, $"must have at most {Limits.RequestIdLength} characters, and no NUL.");
        }

        return id.Length == 0 ? null : new($"{resource.Flat.Descriptor.FullName}/{id}", FingerprintOf(call), at);
    }

    /// <summary>The answer that this request got the first time, or null if this is the first time.</summary>
    public async Task<byte[]?> FindAnswerAsync(
        QueryRunner queries,
        DbContext context,
        CancellationToken cancellationToken
    )
    {
        var found = queries.Run(context, "recorded request", new QueryArguments([Id]), values =>
            context
                .Set<RecordedRequest>()
                .EntityType.All()
                .Where(row => Expression.Equal(Expression.Property(row, nameof(Id)), values[0]))
        );
        var first = (RecordedRequest?)await found.FirstOrDefaultAsync(cancellationToken);
        return first is null || first.Fingerprint.AsSpan().SequenceEqual(Fingerprint)
            ? first?.Response
            : throw ApiException.Of(
                At,
                "was already used for a different request. Use a new one.",
                ErrorReason.RequestIdReused
            );
    }

    public RecordedRequest ToRecord(IMessage answer, TimeProvider clock) =>
        new()
        {
            Id = Id,
            Fingerprint = Fingerprint,
            Response = answer.ToByteArray(),
            CreateTime = clock.GetUtcNow().UtcDateTime,
        };

    /// <summary>Equal for requests that mean the same, whichever protocol and spelling they came in.</summary>
    private static byte[] FingerprintOf(Call call)
    {
        var copy = call.Shape.Descriptor.Parser.WithDiscardUnknownFields(true).ParseFrom(call.Request.ToByteArray());
        call.Field("request_id")?.Descriptor.Accessor.Clear(copy);
        ClearOutputOnly(call.Shape, copy);
        return SHA256.HashData([.. Encoding.UTF8.GetBytes(call.Shape.Descriptor.FullName), .. copy.ToByteArray()]);
    }

    private static void ClearOutputOnly(FlatMessage shape, IMessage message)
    {
        foreach (var field in shape.Fields)
        {
            if (field.IsOutputOnly && field.Owner.FindDetails(message) is { } details)
            {
                field.Descriptor.Accessor.Clear(details);
            }
            else if (field.Scalar is null)
            {
                foreach (var nested in field.GetMessages(message))
                {
                    ClearOutputOnly(field.Nested, nested);
                }
            }
        }
    }
}
