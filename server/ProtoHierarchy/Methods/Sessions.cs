using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods;

/// <summary>Starts the reads and writes of the resources of one store.</summary>
internal sealed class Sessions(Catalog catalog)
{
    public Catalog Catalog => catalog;

    /// <param name="caller">Who reads.</param>
    /// <param name="read">The work.</param>
    /// <param name="searches">Whether the caller's own choices may make it slow.</param>
    public Task<T> ReadAsync<T>(Caller caller, Func<Session, Task<T>> read, bool searches = false) =>
        catalog.Store.ReadAsync(caller.Services, For(caller, read), searches, caller.CancellationToken);

    /// <summary>All or nothing. It may run more than once, so it must start from the request each time.</summary>
    public Task<T> WriteAsync<T>(Caller caller, int rows, Func<Session, Task<T>> write) =>
        catalog.Store.WriteAsync(caller.Services, For(caller, write), rows, caller.AfterCall, caller.CancellationToken);

    private Func<UnitOfWork, Task<T>> For<T>(Caller caller, Func<Session, Task<T>> run)
    {
        var access = new CallerAccess(caller.Services, caller.Policies, catalog.Targets, caller.CancellationToken);
        return unit =>
        {
            catalog.Store.Database.Check(unit.Context);
            catalog.Dialect.Prepare(unit.Context);
            return run(new(unit, new Queries(unit, catalog, access), caller.IsFlat, caller.Services));
        };
    }
}
