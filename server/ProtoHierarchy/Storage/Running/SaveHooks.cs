using System.Collections.Concurrent;
using System.Reflection;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Storage.Running;

/// <summary>Tells whether code of the application's runs in a context's saves.</summary>
internal static class SaveHooks
{
    private static readonly ConcurrentDictionary<Type, (bool Sync, bool Async)> s_overrides = [];

    /// <summary>EF does not say whether an event has handlers. If a field is not found, it is taken to have some.</summary>
    private static readonly FieldInfo?[] s_events = Array.ConvertAll(
        [nameof(DbContext.SavingChanges), nameof(DbContext.SavedChanges), nameof(DbContext.SaveChangesFailed)],
        name => typeof(DbContext).GetField(name, BindingFlags.Instance | BindingFlags.NonPublic)
    );

    /// <summary>Whether nothing changes an entity during a save, adds a statement to it, or repeats it.</summary>
    public static bool AreAbsent(DbContext context) =>
        OverridesOf(context) is (false, false)
        && Array.TrueForAll(s_events, field => field is not null && field.GetValue(context) is null)
        && PlainContext.FindInOptions(context) is null;

    /// <summary>A context that overrides only SaveChanges has its hooks there, and an async save would skip them.</summary>
    public static bool AreOnlySync(DbContext context) => OverridesOf(context) is (true, false);

    private static (bool Sync, bool Async) OverridesOf(DbContext context) =>
        s_overrides.GetOrAdd(context.GetType(), static type =>
            (
                type.Overrides(nameof(DbContext.SaveChanges), typeof(DbContext)),
                type.Overrides(nameof(DbContext.SaveChangesAsync), typeof(DbContext))
            )
        );
}
