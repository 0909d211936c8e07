using System.Collections.Concurrent;
using System.Globalization;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;

namespace ModelUtils;

/// <summary>The derived properties of one entity type, and how a save fills them.</summary>
internal sealed class RowStamps(IEntityType type)
{
    private readonly IProperty? _created = Having(type, Roles.Created).FirstOrDefault();
    private readonly (IProperty Time, IProperty Watched, string[] Entering)[] _monitors = Array.ConvertAll(
        Having(type, Roles.Monitors),
        time => (time, Named(type, time, Roles.Monitors), (string[])time[Roles.MonitorsEntering]!)
    );

    private readonly (IProperty Excerpt, IProperty Content, IProperty HasMore)[] _excerpts = Array.ConvertAll(
        Having(type, Roles.ExcerptOf),
        excerpt => (excerpt, Named(type, excerpt, Roles.ExcerptOf), Named(type, excerpt, Roles.HasMore))
    );

    private readonly ConcurrentDictionary<IProperty, Action<object, object?>> _setters = [];

    public IProperty? Modified { get; } = Having(type, Roles.Modified).FirstOrDefault();

    public IProperty? Deleted { get; } = Having(type, Roles.Deleted).FirstOrDefault();

    public IProperty? Etag { get; } = Having(type, Roles.Etag).FirstOrDefault();

    public static RowStamps Of(IEntityType type) =>
        type.GetOrAddRuntimeAnnotationValue("ModelUtils:Stamps", static type => new RowStamps(type!), type);

    public static string NewEtag() => Random.Shared.GetHexString(12, lowercase: true);

    public static string TextOf(object? value) => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";

    /// <param name="entity">The row.</param>
    /// <param name="stored">Its entry, unless it is new.</param>
    /// <param name="now">The time of the save.</param>
    public void Apply(object entity, EntityEntry? stored, DateTime now)
    {
        object? Get(IProperty property) => property.GetGetter().GetClrValue(entity);

        // An insert writes every property, so there EF need not be told of a change, which is slow.
        void Set(IProperty property, object? value)
        {
            if (stored is not null)
            {
                stored.Property(property).CurrentValue = value;
            }
            else
            {
                _setters.GetOrAdd(property, SetterOf)(entity, value);
            }
        }

        if (_created is not null && stored is null && Get(_created) is DateTime { Ticks: 0 })
        {
            Set(_created, now);
        }

        if (Modified is not null)
        {
            // It moves forward even if the clock has not, or is behind that of the row's last writer.
            var last = (DateTime)(stored is null ? Get(Modified) : stored.Property(Modified).OriginalValue)!;
            now = now > last ? now : DateTime.SpecifyKind(last.AddMicroseconds(1), DateTimeKind.Utc);
            Set(Modified, now);
        }

        if (Etag is not null)
        {
            Set(Etag, NewEtag());
        }

        foreach (var (monitor, watched, entering) in _monitors)
        {
            var changed = stored is null
                ? Get(monitor) is null
                : !watched.GetValueComparer().Equals(stored.Property(watched).OriginalValue, Get(watched));

            if (changed && (entering.Length == 0 || entering.Contains(TextOf(Get(watched)))))
            {
                Set(monitor, now);
            }
        }

        foreach (var (excerpt, content, hasMore) in _excerpts)
        {
            if (stored is null || stored.Property(content).IsModified)
            {
                var split = Get(content) is string text
                    ? SplitText.Of(text, (string)excerpt[Roles.Marker]!, (int)excerpt[Roles.Paragraphs]!)
                    : null;
                Set(excerpt, split?.Excerpt);
                Set(hasMore, split?.HasMore);
            }
        }
    }

    private static Action<object, object?> SetterOf(IProperty property) =>
        property.PropertyInfo is { CanWrite: true } member ? Setters.Compile(member) : property.SetAsEfWould;

    private static IProperty Named(IEntityType type, IProperty holder, string role) =>
        type.FindProperty((string)holder[role]!)!;

    private static IProperty[] Having(IEntityType type, string role) =>
        [.. type.GetProperties().Where(property => property.Is(role))];
}
