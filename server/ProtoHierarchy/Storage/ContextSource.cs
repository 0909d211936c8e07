using Microsoft.Extensions.Logging;

namespace ProtoHierarchy.Storage;

/// <summary>How the application registered one context.</summary>
/// <param name="Type">The context's class.</param>
/// <param name="IsGuest">Whether the application registered it itself, and the library only uses it.</param>
/// <param name="Resolve">Gives the context of a scope.</param>
internal sealed record ContextSource(Type Type, bool IsGuest, Func<IServiceProvider, DbContext> Resolve)
{
    /// <summary>Set by a database's package. It gives null for a context that must run as plain EF.</summary>
    public Func<StartupContext, ILogger, IShortcut?>? StartShortcut { get; set; }

    /// <summary>The zone of the times that are stored without one, if the application has said it.</summary>
    public TimeZoneInfo? TimeZone { get; set; }

    /// <summary>How long one get, page or total may take, with its wait for a connection.</summary>
    public TimeSpan ReadTimeLimit { get; set; } = TimeSpan.FromSeconds(10);

    /// <summary>How many watches of the context one server has at once.</summary>
    public int MostWatches { get; set; } = 2000;

    /// <summary>Set by a validation library's package.</summary>
    public Model.Rules.ValidatorKind? Validators { get; set; }

    /// <summary>Whether any resource of the context has rules.</summary>
    public bool HasRules { get; set; }
}
