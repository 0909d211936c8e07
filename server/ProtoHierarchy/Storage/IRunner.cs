namespace ProtoHierarchy.Storage;

/// <summary>A way to run work against a database. Each makes the promises that <see cref="Store"/> states.</summary>
internal interface IRunner : IDisposable
{
    /// <summary>Whether a query that often has this value is faster with it in its SQL than as a parameter.</summary>
    bool PrefersConstant(object value) => false;

    Task<T> ReadAsync<T>(IServiceProvider scope, Func<UnitOfWork, Task<T>> read, CancellationToken cancellationToken);

    Task<T> WriteAsync<T>(
        IServiceProvider scope,
        Func<UnitOfWork, Task<T>> write,
        WriteShape shape,
        CancellationToken cancellationToken
    );
}
