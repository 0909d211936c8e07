using System.Collections;
using System.Reflection;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy.Storage.Running;

/// <summary>Tells whether code of the application's runs while a context tracks its entities or looks for their changes.</summary>
internal static class TrackerHooks
{
    private static readonly Listeners[] s_listeners =
    [
        new("StateManager", "Tracking", "Tracked", "StateChanging", "StateChanged"),
        new(
            "ChangeDetector",
            "DetectingEntityChanges",
            "DetectedEntityChanges",
            "DetectingAllChanges",
            "DetectedAllChanges"
        ),
        new("LocalViewListener", "_viewActions"),
    ];

    /// <summary>Whether no event of the tracker has a handler, and no set has a local view.</summary>
    public static bool HasNoListeners(DbContext context) =>
        Array.TrueForAll(s_listeners, listeners => listeners.AreAbsent(context));

    /// <summary>Whether tracking the entities that the context now has runs no code of their own.</summary>
    public static bool HasOnlyInertEntities(DbContext context)
    {
        // Otherwise asking for the entries would itself look for changes.
        var tracker = context.ChangeTracker;
        (var detects, tracker.AutoDetectChangesEnabled) = (tracker.AutoDetectChangesEnabled, false);
        var entries = tracker.Entries();
        tracker.AutoDetectChangesEnabled = detects;
        return entries.All(entry =>
            entry.Metadata.GetOrAddRuntimeAnnotationValue(
                "ProtoHierarchy:IsInert",
                static type => IsInert(type!),
                entry.Metadata
            )
        );
    }

    /// <summary>Whether EF reaches its values through fields alone, and has no generator of the application's for them.</summary>
    private static bool IsInert(IEntityType type) =>
        !type.GetComplexProperties().Any()
        && !type.GetSkipNavigations().Any()
        && type.GetNavigations().All(IsField)
        && type.GetProperties()
            .All(property =>
                IsField(property)
                && (property.GetValueGeneratorFactory() is null || property == type.FindDiscriminatorProperty())
            );

    private static bool IsField(IPropertyBase property) =>
        property.IsShadowProperty()
        || (
            property.FieldInfo is not null
            && property.GetPropertyAccessMode() is PropertyAccessMode.Field or PropertyAccessMode.PreferField
        );

    /// <summary>The private fields in which one of EF's services keeps who listens. One that is not found is taken to hold some.</summary>
    private sealed class Listeners
    {
        private const string Namespace = "Microsoft.EntityFrameworkCore.ChangeTracking.Internal";

        private readonly Type? _service;
        private readonly Type? _class;
        private readonly FieldInfo?[] _fields;

        public Listeners(string name, params string[] fields)
        {
            _service = typeof(DbContext).Assembly.GetType($"{Namespace}.I{name}");
            _class = typeof(DbContext).Assembly.GetType($"{Namespace}.{name}");
            _fields = Array.ConvertAll(fields, field =>
                _class?.GetField(field, BindingFlags.Instance | BindingFlags.NonPublic)
            );
        }

        public bool AreAbsent(DbContext context) =>
            _service is not null
            && context.GetInfrastructure().GetService(_service) is { } own
            && own.GetType() == _class
            && Array.TrueForAll(_fields, field =>
                field is not null && field.GetValue(own) is null or ICollection { Count: 0 }
            );
    }
}
