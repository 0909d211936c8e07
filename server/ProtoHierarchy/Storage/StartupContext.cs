using System.Reflection;
using Microsoft.EntityFrameworkCore.Design;
using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy.Storage;

/// <summary>A context that start-up makes, outside any request, to learn of the model and the database.</summary>
internal sealed class StartupContext : IDisposable
{
    private readonly AsyncServiceScope _scope;
    private readonly AsyncServiceScope _otherScope;

    public StartupContext(ContextSource source, IServiceScopeFactory scopes)
    {
        (Source, _scope, _otherScope) = (source, scopes.CreateAsyncScope(), scopes.CreateAsyncScope());
        try
        {
            Context = source.Resolve(Scope);
            _ = Context.Database.ProviderName;
        }
        catch (Exception error)
        {
            (Context, IsDesignTime) = (CreateForDesignTime(source.Type, error), true);
        }
    }

    public ContextSource Source { get; }

    public DbContext Context { get; }

    /// <summary>Whether it is the one for <c>dotnet ef</c>, since the application's own needs a request, as for a tenant.</summary>
    public bool IsDesignTime { get; }

    public IServiceProvider Scope => _scope.ServiceProvider;

    /// <summary>A second scope shows what differs from request to request.</summary>
    public IServiceProvider OtherScope => _otherScope.ServiceProvider;

    public void Dispose()
    {
        if (IsDesignTime)
        {
            Context.Dispose();
        }

        Task.WaitAll(_scope.DisposeAsync().AsTask(), _otherScope.DisposeAsync().AsTask());
    }

    private static DbContext CreateForDesignTime(Type type, Exception error)
    {
        var contract = typeof(IDesignTimeDbContextFactory<>).MakeGenericType(type);
        var factory = new[] { type.Assembly, Assembly.GetEntryAssembly() ?? type.Assembly }
            .SelectMany(assembly => assembly.GetTypes())
            .FirstOrDefault(found => !found.IsAbstract && found.IsAssignableTo(contract))
            ?? throw new InvalidOperationException(
                $"ProtoHierarchy reads the model at start-up, and could not make a {type.Name} outside a request, nor find an IDesignTimeDbContextFactory for it. {error.Message}",
                error
            );
        return (
            (IDesignTimeDbContextFactory<DbContext>)Activator.CreateInstance(factory, nonPublic: true)!
        ).CreateDbContext([]);
    }
}
