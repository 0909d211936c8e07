using System.Collections.Concurrent;
using System.Reflection;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Storage.Shortcuts;

namespace ProtoHierarchy.Storage.Running;

/// <summary>
/// Tells when a write that is one save can go without a transaction around it, as it would in the application's own
/// code. EF makes that save all or nothing by itself, and a transaction is one more round trip.
/// </summary>
internal static class BareSaves
{
    private static readonly ConcurrentDictionary<Type, bool> s_overridesSaves = [];

    /// <summary>EF does not say whether an event has handlers. If a field is not found, it is taken to have some.</summary>
    private static readonly FieldInfo?[] s_events = Array.ConvertAll(
        [nameof(DbContext.SavingChanges), nameof(DbContext.SavedChanges), nameof(DbContext.SaveChangesFailed)],
        name => typeof(DbContext).GetField(name, BindingFlags.Instance | BindingFlags.NonPublic)
    );

    /// <summary>
    /// On PostgreSQL each statement sees the latest commits, in a transaction or not. No hook may add statements of its
    /// own, and no execution strategy may repeat a save whose answer was lost.
    /// </summary>
    public static bool AreSafe(DbContext context, Provider provider) =>
        provider == Provider.Postgres
        && !Transactions.IsOpen(context)
        && context.Database.AutoTransactionBehavior != AutoTransactionBehavior.Never
        && !s_overridesSaves.GetOrAdd(context.GetType(), OverridesSaves)
        && Array.TrueForAll(s_events, field => field is not null && field.GetValue(context) is null)
        && PlainContext.FindInOptions(context) is null;

    private static bool OverridesSaves(Type context) =>
        context.Overrides(nameof(DbContext.SaveChanges), typeof(DbContext))
        || context.Overrides(nameof(DbContext.SaveChangesAsync), typeof(DbContext));
}
