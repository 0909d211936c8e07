using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy.Storage.Running;

/// <summary>What the library keeps for one request.</summary>
internal sealed class RequestState
{
    private readonly Lazy<SemaphoreSlim> _lock = new(() => new(1));

    /// <summary>Whether the request has made a context of its own. Only <see cref="CreateContext"/> sets it.</summary>
    public bool HasContext { get; private set; }

    /// <summary>A context does one thing at a time, and a handler may start several calls together.</summary>
    public SemaphoreSlim Lock => _lock.Value;

    /// <summary>Makes a scope's context as the container would, and notes that it has one.</summary>
    public static object CreateContext(IServiceProvider scope, Type type)
    {
        scope.GetRequiredService<RequestState>().HasContext = true;
        return ActivatorUtilities.CreateInstance(scope, type);
    }
}
