using System.Diagnostics;
using System.Reflection;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using ProtoHierarchy.Setup;

namespace ProtoHierarchy.Tool.Entities;

/// <summary>
/// Finds contexts as <c>dotnet ef</c> does: from a design-time factory, from the services of the host, which is built
/// and never started, or through a constructor with no parameters.
/// </summary>
internal sealed class ContextFinder : IObserver<DiagnosticListener>, IObserver<KeyValuePair<string, object?>>
{
    private static readonly TimeSpan s_patience = TimeSpan.FromMinutes(1);

    private readonly TaskCompletionSource<IServiceProvider?> _built = new();
    private readonly ApplicationCode _code;
    private readonly List<string> _faults = [];

    public ContextFinder(Assembly application, ApplicationCode code)
    {
        _code = code;
        EF.IsDesignTime = true;
        using var listening = DiagnosticListener.AllListeners.Subscribe(this);
        new Thread(() => RunMain(application)) { IsBackground = true }.Start();
        Services = _built.Task.Wait(s_patience) ? _built.Task.Result : null;
    }

    /// <summary>Null if the application builds no host.</summary>
    public IServiceProvider? Services { get; }

    /// <param name="name">The one that is wanted, or null for all that can be made.</param>
    /// <param name="served">These come first.</param>
    public List<(Type Type, DbContext Context)> Find(string? name, List<Type> served)
    {
        var registered = Attempt("The services", () =>
            Services
                ?.CreateScope()
                .ServiceProvider.GetServices<DbContextOptions>()
                .Select(options => options.ContextType)
                .ToList()
        );
        var types = served
            .Concat(registered ?? [])
            .Concat(
                _code.Types.Where(type =>
                    type.IsSubclassOf(typeof(DbContext))
                    && type is { IsAbstract: false, ContainsGenericParameters: false }
                )
            )
            .Distinct()
            .ToList();
        var found = new List<(Type, DbContext)>();
        foreach (var type in types.Where(type => name is null || name == type.Name || name == type.FullName))
        {
            if (Attempt(type.Name, () => Create(type) is { Model: not null } made ? made : null) is { } context)
            {
                found.Add((type, context));
            }
            else if (served.Contains(type))
            {
                throw new Refusal(string.Join(Environment.NewLine, _faults));
            }
        }

        var known =
            types.Count == 0 ? "It has none." : $"It has: {string.Join(", ", types.Select(type => type.Name))}.";
        return found.Count > 0
            ? found
            : throw new Refusal(
                string.Join(
                    Environment.NewLine,
                    [
                        $"No DbContext{(name is null ? "" : $" named {name}")} of the project could be made. {known} Register it with AddDbContext, or give it an IDesignTimeDbContextFactory.",
                        .. _faults,
                    ]
                )
            );
    }

    public void OnNext(DiagnosticListener value)
    {
        if (value.Name == "Microsoft.Extensions.Hosting")
        {
            value.Subscribe(this);
        }
    }

    public void OnNext(KeyValuePair<string, object?> value)
    {
        if (value is { Key: "HostBuilt", Value: IHost host } && _built.TrySetResult(host.Services))
        {
            throw new HostAbortedException();
        }
    }

    public void OnCompleted() { }

    public void OnError(Exception error) { }

    private void RunMain(Assembly application)
    {
        var main = application.EntryPoint!;
        string[] arguments = [$"--applicationName={application.GetName().Name}"];
        Attempt("The application's start-up", () =>
            main.Invoke(null, main.GetParameters().Length == 0 ? [] : [arguments])
        );
        _built.TrySetResult(null);
    }

    private DbContext? Create(Type type)
    {
        var contract = typeof(IDesignTimeDbContextFactory<>).MakeGenericType(type);
        if (_code.Types.Find(factory => !factory.IsAbstract && factory.GetInterfaces().Contains(contract)) is { } found)
        {
            return (DbContext)
                contract
                    .GetMethods()[0]
                    .Invoke(Activator.CreateInstance(found, nonPublic: true), [Array.Empty<string>()])!;
        }

        var scope = Services?.CreateScope().ServiceProvider;
        scope?.GetService<IHttpContextAccessor>()?.HttpContext = new DefaultHttpContext { RequestServices = scope };
        return (DbContext?)(scope?.GetService(type) ?? type.GetConstructor([])?.Invoke([]));
    }

    private T? Attempt<T>(string what, Func<T?> run)
    {
        try
        {
            return run();
        }
        catch (Exception error)
        {
            if (error.GetBaseException() is not HostAbortedException)
            {
                _faults.Add($"{what} failed: {error.GetBaseException().Message}");
            }

            return default;
        }
    }
}
