using System.Collections.Concurrent;
using System.Linq.Expressions;
using Microsoft.AspNetCore.Http;
using ProtoHierarchy;

namespace GrpcAnimals.Tests.Kennels;

/// <summary>What a test adds to the rules, and what they were told.</summary>
internal sealed class Script
{
    public Func<WriteKind, Owned, bool> MayWrite { get; set; } = (_, _) => true;

    public Func<WriteKind, Owned, IServiceProvider, Task> BeforeSave { get; set; } = (_, _, _) => Task.CompletedTask;

    /// <summary>Replaces the condition that a row is the tenant's.</summary>
    public Func<OpenContext, string?, Expression<Func<Animal, bool>>>? VisibleAnimals { get; set; }

    public ConcurrentQueue<string> Committed { get; } = new();
}

internal sealed class TenantRules<T>(
    IHttpContextAccessor http,
    Script script,
    OpenContext context,
    IServiceProvider scope
) : ResourceRules<T>
    where T : Owned
{
    private string? _tenant;

    public override Expression<Func<T, bool>> Visible =>
        script.VisibleAnimals?.Invoke(context, _tenant) as Expression<Func<T, bool>> ?? (row => row.Owner == _tenant);

    public override async Task PrepareAsync(CancellationToken cancellationToken)
    {
        await Task.Yield();
        _tenant = KennelApp.TenantOf(http);
    }

    public override Task<bool> MayWriteAsync(WriteKind kind, T row, CancellationToken cancellationToken) =>
        Task.FromResult(script.MayWrite(kind, row));

    public override Task BeforeSaveAsync(RowChange<T> change, CancellationToken cancellationToken) =>
        script.BeforeSave(change.Kind, change.Row, scope);

    public override Task AfterCommitAsync(RowChange<T> change)
    {
        static string Describe(T? row) => row is null ? "nothing" : $"{row.GetType().Name} {row.Name}";
        script.Committed.Enqueue($"{change.Kind}: {Describe(change.Before)} to {Describe(change.Row)}");
        return Task.CompletedTask;
    }
}
