using System.Globalization;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;

namespace ModelUtils;

/// <summary>The derived properties of one entity type, and how a save fills them.</summary>
internal sealed class RowStamps(IEntityType type)
{
    private readonly IProperty? _created = Having(type, Roles.Created).FirstOrDefault();
    private readonly IProperty[] _monitors = Having(type, Roles.Monitors);
    private readonly IProperty[] _excerpts = Having(type, Roles.ExcerptOf);

    public IProperty? Modified { get; } = Having(type, Roles.Modified).FirstOrDefault();

    public IProperty? Deleted { get; } = Having(type, Roles.Deleted).FirstOrDefault();

    public IProperty? Etag { get; } = Having(type, Roles.Etag).FirstOrDefault();

    public static RowStamps Of(IEntityType type) =>
        type.GetOrAddRuntimeAnnotationValue("ModelUtils:Stamps", static type => new RowStamps(type!), type);

    public static string NewEtag() => Random.Shared.GetHexString(12, lowercase: true);

    public static string TextOf(object? value) => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";

    public static bool Differs(PropertyEntry property) =>
        !property.Metadata.GetValueComparer().Equals(property.OriginalValue, property.CurrentValue);

    /// <param name="entity">The row.</param>
    /// <param name="stored">Its entry, unless it is new.</param>
    /// <param name="now">The time of the save.</param>
    public void Apply(object entity, EntityEntry? stored, DateTime now)
    {
        object? Get(IProperty property) => property.GetGetter().GetClrValue(entity);
        IProperty Named(IProperty holder, string role) => type.FindProperty((string)holder[role]!)!;

        // An insert writes every property, so there EF need not be told of a change, which is slow.
        void Set(IProperty property, object? value)
        {
            if (stored is not null)
            {
                stored.Property(property).CurrentValue = value;
            }
            else if (property.PropertyInfo is { CanWrite: true } member)
            {
                member.SetValue(entity, value);
            }
            else
            {
                property.SetAsEfWould(entity, value);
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

        foreach (var monitor in _monitors)
        {
            var watched = Named(monitor, Roles.Monitors);
            var entering = (string[])monitor[Roles.MonitorsEntering]!;
            var changed = stored is null ? Get(monitor) is null : Differs(stored.Property(watched));
            if (changed && (entering.Length == 0 || entering.Contains(TextOf(Get(watched)))))
            {
                Set(monitor, now);
            }
        }

        foreach (var excerpt in _excerpts)
        {
            var content = Named(excerpt, Roles.ExcerptOf);
            if (stored is null || stored.Property(content).IsModified)
            {
                var split = Get(content) is string text
                    ? SplitText.Of(text, (string)excerpt[Roles.Marker]!, (int)excerpt[Roles.Paragraphs]!)
                    : null;
                Set(excerpt, split?.Excerpt);
                Set(Named(excerpt, Roles.HasMore), split?.HasMore);
            }
        }
    }

    private static IProperty[] Having(IEntityType type, string role) =>
        [.. type.GetProperties().Where(property => property.Is(role))];
}
