using System.Data.Common;
using Google.Protobuf.WellKnownTypes;

namespace GrpcAnimals.Benchmarks;

/// <summary>The connections of the tuned service, and what differs between its databases.</summary>
/// <param name="Connect">Makes a pooled connection.</param>
/// <param name="Now">The time, as it is stored.</param>
/// <param name="ToTimestamp">The reverse.</param>
/// <param name="Writer">On SQLite, writers queue here, since they would starve on its own lock.</param>
internal sealed record TunedDatabase<TTime>(
    Func<DbConnection> Connect,
    Func<TTime> Now,
    Func<TTime, Timestamp> ToTimestamp,
    SemaphoreSlim? Writer
)
{
    public bool HasArrays => Writer is null;

    public async Task<T> ReadAsync<T>(Func<DbConnection, Task<T>> read)
    {
        await using var connection = Connect();
        await connection.OpenAsync();
        return await read(connection);
    }

    public async Task<T> WriteAsync<T>(Func<DbConnection, Task<T>> write)
    {
        await (Writer?.WaitAsync() ?? Task.CompletedTask);
        try
        {
            return await ReadAsync(write);
        }
        finally
        {
            Writer?.Release();
        }
    }
}
