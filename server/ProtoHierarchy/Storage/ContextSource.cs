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
}
