using Google.Rpc;
using Grpc.Core;

namespace GrpcAnimals.Client;

/// <summary>Reads the details of the server's errors.</summary>
public static class Errors
{
    /// <summary>The bad fields, such as <c>animal.bird.wing</c>, each with what is wrong. Empty if there are none.</summary>
    public static IReadOnlyList<BadRequest.Types.FieldViolation> GetFieldViolations(this RpcException error) =>
        error.GetRpcStatus()?.GetDetail<BadRequest>()?.FieldViolations ?? [];

    /// <summary>The reason, such as <c>ETAG_MISMATCH</c>. Null if the error did not come from the service.</summary>
    public static string? GetReason(this RpcException error) => error.GetRpcStatus()?.GetDetail<ErrorInfo>()?.Reason;
}
