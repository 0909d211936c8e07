using System.Text.Json;
using Google.Protobuf.WellKnownTypes;
using Google.Rpc;
using Microsoft.AspNetCore.Http;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy;

/// <summary>A refusal. Thrown from a handler, it reaches gRPC and REST callers as a <c>google.rpc.Status</c>.</summary>
/// <param name="reason">Decides the status code.</param>
/// <param name="message">What is wrong and what to do. Callers see it.</param>
public sealed class ApiException(ErrorReason reason, string message) : Exception(message)
{
    private const int DescribedInMessage = 3;

    /// <summary>Why the call failed.</summary>
    public ErrorReason Reason { get; } = reason;

    internal IReadOnlyList<FieldViolation> Violations { get; private init; } = [];

    internal IReadOnlyList<Obstacle> Obstacles { get; init; } = [];

    /// <summary>Set if its violations still name C# properties, where a caller needs the names of fields.</summary>
    internal FieldViolations? OfProperties { get; private init; }

    internal (Code Grpc, int Http) Codes =>
        Reason switch
        {
            ErrorReason.StillReferenced
            or ErrorReason.ReclassifyUnsupported
            or ErrorReason.UnknownClass
            or ErrorReason.UnknownValue
            or ErrorReason.InvalidState => (Code.FailedPrecondition, 400),
            ErrorReason.Unauthenticated => (Code.Unauthenticated, 401),
            ErrorReason.PermissionDenied => (Code.PermissionDenied, 403),
            ErrorReason.NotFound or ErrorReason.RouteNotFound => (Code.NotFound, 404),
            ErrorReason.MethodNotAllowed => (Code.Unimplemented, 405),
            ErrorReason.EtagMismatch or ErrorReason.WriteConflict => (Code.Aborted, 409),
            ErrorReason.NotDeleted or ErrorReason.AlreadyExists => (Code.AlreadyExists, 409),
            ErrorReason.PreconditionFailed => (Code.FailedPrecondition, 412),
            ErrorReason.RequestTooLarge => (Code.ResourceExhausted, 413),
            ErrorReason.UnsupportedMediaType => (Code.InvalidArgument, 415),
            ErrorReason.RateLimited or ErrorReason.Overloaded => (Code.ResourceExhausted, 429),
            ErrorReason.Internal => (Code.Internal, 500),
            ErrorReason.TimedOut => (Code.DeadlineExceeded, 504),
            ErrorReason.ResumeTokenExpired => (Code.OutOfRange, 410),
            ErrorReason.NotSupported => (Code.Unimplemented, 501),
            ErrorReason.DatabaseUnavailable or ErrorReason.IssuerUnavailable or ErrorReason.WatchEnded => (
                Code.Unavailable,
                503
            ),
            _ => (Code.InvalidArgument, 400),
        };

    /// <summary>Answers the request with this error, in the caller's protocol. For middleware.</summary>
    public Task WriteAsync(HttpContext context) => ErrorWriter.WriteAsync(context, this);

    internal static ApiException TooLarge() =>
        new(ErrorReason.RequestTooLarge, "The request is larger than 4 MiB. Send it in smaller parts.");

    internal static ApiException Of(string field, string problem, ErrorReason reason = ErrorReason.InvalidField) =>
        Of([new(field, $"{field} {problem}")], reason);

    internal static ApiException Of(
        IEnumerable<FieldViolation> violations,
        ErrorReason reason = ErrorReason.InvalidField,
        FieldViolations? ofProperties = null
    )
    {
        var all = violations.DistinctBy(violation => violation.Field).Take(FlatReader.MostViolations).ToList();
        var message = string.Join(
            ' ',
            all.Take(DescribedInMessage).Select(violation => violation.Description).Distinct()
        );
        var more = all.Count > DescribedInMessage ? $" And {all.Count - DescribedInMessage} more." : "";
        return new(reason, message + more) { Violations = all, OfProperties = ofProperties };
    }

    internal static string NameOf(System.Enum value) => JsonNamingPolicy.SnakeCaseUpper.ConvertName(value.ToString());

    /// <param name="room">The most bytes that the violations may take.</param>
    internal Status ToStatus(int room = int.MaxValue)
    {
        var info = new ErrorInfo { Reason = NameOf(Reason), Domain = "protohierarchy" };
        var status = new Status
        {
            Code = (int)Codes.Grpc,
            Message = Message,
            Details = { Any.Pack(info) },
        };
        var listed = Violations
            .Select(found => new BadRequest.Types.FieldViolation
            {
                Field = found.Field,
                Description = found.Description,
            })
            .TakeWhile(violation => (room -= violation.CalculateSize()) >= 0);
        if (Violations.Count > 0)
        {
            status.Details.Add(Any.Pack(new BadRequest { FieldViolations = { listed } }));
        }

        var obstacles = Obstacles
            .Select(found => new PreconditionFailure.Types.Violation
            {
                Type = NameOf(found.Type),
                Subject = found.Subject,
                Description = found.Description,
            })
            .TakeWhile(violation => (room -= violation.CalculateSize()) >= 0);
        if (Obstacles.Count > 0)
        {
            status.Details.Add(Any.Pack(new PreconditionFailure { Violations = { obstacles } }));
        }

        return status;
    }
}
