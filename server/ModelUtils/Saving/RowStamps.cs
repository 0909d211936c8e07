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
        if (_created is not null && added && entry.Property(_created).CurrentValue is DateTime { Ticks: 0 })
        {
            entry.Property(_created).CurrentValue = now;
        }

        if (Modified is not null)
        {
            // It moves forward even if the clock has not, or is behind that of the row's last writer.
            var modified = entry.Property(Modified);
            var last = (DateTime)modified.OriginalValue!;
            now = now > last ? now : DateTime.SpecifyKind(last.AddMicroseconds(1), DateTimeKind.Utc);
            modified.CurrentValue = now;
        }

        if (Etag is not null)
        {
            entry.Property(Etag).CurrentValue = NewEtag();
        }

        foreach (var monitor in _monitors)
        {
            var watched = entry.Property((string)monitor[Roles.Monitors]!);
            var entering = (string[])monitor[Roles.MonitorsEntering]!;
            var changed = added ? entry.Property(monitor).CurrentValue is null : Differs(watched);
            if (changed && (entering.Length == 0 || entering.Contains(TextOf(watched.CurrentValue))))
            {
                entry.Property(monitor).CurrentValue = now;
            }
        }

        foreach (var excerpt in _excerpts)
        {
            var content = entry.Property((string)excerpt[Roles.ExcerptOf]!);
            if (added || content.IsModified)
            {
                var split = content.CurrentValue is string text
                    ? SplitText.Of(text, (string)excerpt[Roles.Marker]!, (int)excerpt[Roles.Paragraphs]!)
                    : null;
                entry.Property(excerpt).CurrentValue = split?.Excerpt;
                entry.Property((string)excerpt[Roles.HasMore]!).CurrentValue = split?.HasMore;
            }
        }
    }

    private static IProperty[] Having(IEntityType type, string role) =>
        [.. type.GetProperties().Where(property => property.Is(role))];
}
