using Microsoft.EntityFrameworkCore.Storage;

namespace ProtoHierarchy.Storage;

internal static class Connections
{
    /// <summary>Keeps a context's connection open until the result is disposed of. EF counts, so one that was open stays so.</summary>
    public static async ValueTask<Held> HoldAsync(
        this IRelationalConnection connection,
        CancellationToken cancellationToken
    )
    {
        await connection.OpenAsync(cancellationToken);
        return new(connection);
    }

    internal readonly struct Held(IRelationalConnection connection) : IAsyncDisposable
    {
        public ValueTask DisposeAsync() => new(connection.CloseAsync());
    }
}
