using System.Globalization;
using Microsoft.EntityFrameworkCore;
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

    public void Apply(EntityEntry entry, DateTime now)
    {
        var added = entry.State == EntityState.Added;
        object? Get(IProperty property) => property.GetGetter().GetClrValue(entry.Entity);
        IProperty Named(IProperty holder, string role) => type.FindProperty((string)holder[role]!)!;

        // An insert writes every property, so there EF need not be told of a change, which is slow.
        void Set(IProperty property, object? value)
        {
            if (added && property.PropertyInfo is { CanWrite: true } member)
            {
                member.SetValue(entry.Entity, value);
            }
            else
            {
                entry.Property(property).CurrentValue = value;
            }
        }

        if (_created is not null && added && Get(_created) is DateTime { Ticks: 0 })
        {
            Set(_created, now);
        }

        if (Modified is not null)
        {
            // It moves forward even if the clock has not, or is behind that of the row's last writer.
            var last = (DateTime)(added ? Get(Modified) : entry.Property(Modified).OriginalValue)!;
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
            var changed = added ? Get(monitor) is null : Differs(entry.Property(watched));
            if (changed && (entering.Length == 0 || entering.Contains(TextOf(Get(watched)))))
            {
                Set(monitor, now);
            }
        }

        foreach (var excerpt in _excerpts)
        {
            var content = Named(excerpt, Roles.ExcerptOf);
            if (added || entry.Property(content).IsModified)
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
