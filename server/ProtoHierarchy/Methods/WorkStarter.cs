using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods;

/// <summary>Starts the reads and writes of the resources of one store.</summary>
internal sealed class WorkStarter(Catalog catalog)
{
    public Catalog Catalog => catalog;

    public Task<T> ReadAsync<T>(Caller caller, Func<Work, Task<T>> read) =>
        catalog.Store.ReadAsync(caller.Services, For(caller, read), caller.CancellationToken);

    /// <summary>All or nothing. It may run more than once, so it must start from the request each time.</summary>
    public Task<T> WriteAsync<T>(Caller caller, Func<Work, Task<T>> write) =>
        catalog.Store.WriteAsync(caller.Services, For(caller, write), caller.AfterCall, caller.CancellationToken);

    private Func<UnitOfWork, Task<T>> For<T>(Caller caller, Func<Work, Task<T>> run)
    {
        var rules = new CallerRules(caller.Services, caller.CancellationToken);
        return unit => run(new Work(unit, new Queries(unit, catalog, rules), rules, caller.IsFlat));
    }
}
