using System.Reflection;
using Microsoft.EntityFrameworkCore.Design;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Storage;

/// <summary>How the application registered one context.</summary>
/// <param name="Type">The context's class.</param>
/// <param name="IsGuest">Whether the application registered it itself, and the library only uses it.</param>
/// <param name="Resolve">Gives the context of a scope.</param>
internal sealed record ContextSource(Type Type, bool IsGuest, Func<IServiceProvider, DbContext> Resolve)
{
    /// <summary>The faster way to run that the application turned on, if any.</summary>
    public Shortcut? Shortcut { get; set; }

    /// <summary>Whether any resource of the context has rules.</summary>
    public bool HasRules { get; set; }

    /// <summary>
    /// Null if the context can be made outside a request. One that needs a tenant cannot, and then this gives the one
    /// that the application has for <c>dotnet ef</c>, to read the model from.
    /// </summary>
    public DbContext? FindStandIn(IServiceProvider scope)
    {
        try
        {
            _ = Resolve(scope).Database.ProviderName;
            return null;
        }
        catch (Exception error)
        {
            var contract = typeof(IDesignTimeDbContextFactory<>).MakeGenericType(Type);
            var factory = new[] { Type.Assembly, Assembly.GetEntryAssembly() ?? Type.Assembly }
                .SelectMany(assembly => assembly.GetTypes())
                .FirstOrDefault(type => !type.IsAbstract && type.IsAssignableTo(contract))
                ?? throw new InvalidOperationException(
                    $"ProtoHierarchy reads the model at start-up, and could not make a {Type.Name} outside a request, nor find an IDesignTimeDbContextFactory for it. {error.Message}",
                    error
                );
            return (
                (IDesignTimeDbContextFactory<DbContext>)Activator.CreateInstance(factory, nonPublic: true)!
            ).CreateDbContext([]);
        }
    }
}
