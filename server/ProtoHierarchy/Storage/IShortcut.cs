namespace ProtoHierarchy.Storage;

/// <summary>
/// The two things that a database's package may take over. It runs the same work as plain EF would, on contexts of its
/// own, and keeps the promises that <see cref="Store"/> states.
/// </summary>
internal interface IShortcut : IDisposable
{
    /// <summary>Whether a query that often has this value is faster with it in its SQL than as a parameter.</summary>
    bool PrefersConstant(object value) => false;

    Task<T> ReadAsync<T>(Func<UnitOfWork, Task<T>> read, CancellationToken cancellationToken);

    Task<T> WriteAsync<T>(Func<UnitOfWork, Task<T>> write, CancellationToken cancellationToken);
}
