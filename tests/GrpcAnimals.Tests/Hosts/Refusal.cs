namespace GrpcAnimals.Tests;

internal static class Refusal
{
    /// <summary>Asserts that a gRPC call fails with this code, and names exactly these fields.</summary>
    public static async Task<RpcException> RefusedAsync<T>(
        this AsyncUnaryCall<T> call,
        StatusCode code,
        params string[] fields
    )
    {
        var error = await Assert.ThrowsAsync<RpcException>(() => call.ResponseAsync);
        Assert.True(error.StatusCode == code, error.Message);
        Assert.Equal(fields, error.GetFieldViolations().Select(violation => violation.Field));
        return error;
    }

    /// <summary>Asserts that a REST call is a 400 that names exactly these fields.</summary>
    public static async Task<Answer> RefusedAsync(this Task<Answer> call, params string[] fields)
    {
        var answer = (await call).Expect(400);
        Assert.Equal(fields.Order(StringComparer.Ordinal), answer.ViolatedFields.Order(StringComparer.Ordinal));
        return answer;
    }

    public static async Task<Answer> ExpectAsync(this Task<Answer> call, int status, string? reason = null)
    {
        var answer = (await call).Expect(status);
        Assert.Equal(reason, reason is null ? null : answer.Reason);
        return answer;
    }
}
