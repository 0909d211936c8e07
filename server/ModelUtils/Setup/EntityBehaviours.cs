using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace ModelUtils;

/// <summary>One line of configuration for each behaviour. Each works on any class of a hierarchy.</summary>
public static class EntityBehaviours
{
    /// <summary>Maps every class in <typeparamref name="T"/>'s assembly that descends from it. EF finds none by itself.</summary>
    public static EntityTypeBuilder<T> HasSubclasses<T>(this EntityTypeBuilder<T> entity)
        where T : class
    {
        foreach (
            var type in typeof(T)
                .Assembly.GetTypes()
                .Where(type => type.IsSubclassOf(typeof(T)) && !type.ContainsGenericParameters)
        )
        {
            ((IConventionModel)entity.Metadata.Model).Builder.Entity(type, fromDataAnnotation: true);
        }

        return entity;
    }

    /// <summary>
    /// Sets both times on insert, and moves <paramref name="modified"/> on each change. A row inserted with
    /// <paramref name="created"/> already set keeps it.
    /// </summary>
    public static EntityTypeBuilder<T> HasTimestamps<T>(
        this EntityTypeBuilder<T> entity,
        Expression<Func<T, DateTime>> created,
        Expression<Func<T, DateTime>> modified
    )
        where T : class
    {
        entity.Property(created).HasRole(Roles.Created);
        entity.Property(modified).HasRole(Roles.Modified);
        return entity;
    }

    /// <summary>The property that <see cref="HasEtag"/> was called for, or null.</summary>
    public static IProperty? FindEtag(this IEntityType type) => RowStamps.Of(type).Etag;

    /// <summary>Gives <paramref name="etag"/> a new random value on each change, as a concurrency token.</summary>
    public static EntityTypeBuilder<T> HasEtag<T>(this EntityTypeBuilder<T> entity, Expression<Func<T, string>> etag)
        where T : class
    {
        entity.Property(etag).IsConcurrencyToken().HasRole(Roles.Etag);
        return entity;
    }

    /// <summary>Makes Remove set <paramref name="deleted"/> and hides such rows. See <see cref="SoftDelete"/>.</summary>
    public static EntityTypeBuilder<T> HasSoftDelete<T>(
        this EntityTypeBuilder<T> entity,
        Expression<Func<T, DateTime?>> deleted
    )
        where T : class
    {
        entity.Property(deleted).HasRole(Roles.Deleted);
        return entity;
    }

    /// <summary>
    /// Moves <paramref name="time"/> when <paramref name="watched"/> takes a new value, as it does on insert. With
    /// <paramref name="entering"/>, only when the new value is one of those.
    /// </summary>
    public static EntityTypeBuilder<T> HasMonitor<T, TValue>(
        this EntityTypeBuilder<T> entity,
        Expression<Func<T, DateTime?>> time,
        Expression<Func<T, TValue>> watched,
        params TValue[] entering
    )
        where T : class
    {
        entity
            .Property(time)
            .HasRole(Roles.Monitors, entity.Property(watched).Metadata.Name)
            .HasAnnotation(Roles.MonitorsEntering, entering.Select(value => RowStamps.TextOf(value)).ToArray());
        return entity;
    }

    /// <summary>Stores an enum by name, so that adding or moving members never changes what a row means.</summary>
    public static EntityTypeBuilder<T> HasChoice<T, TEnum>(
        this EntityTypeBuilder<T> entity,
        Expression<Func<T, TEnum>> choice
    )
        where T : class
    {
        entity.Property(choice).HasConversion<string>();
        return entity;
    }

    /// <summary>
    /// Stores the start of <paramref name="content"/> in <paramref name="excerpt"/> on save: what precedes the
    /// first line that holds only <paramref name="marker"/>, or else the first <paramref name="paragraphs"/>.
    /// </summary>
    public static EntityTypeBuilder<T> HasSplitText<T>(
        this EntityTypeBuilder<T> entity,
        Expression<Func<T, string?>> content,
        Expression<Func<T, string?>> excerpt,
        Expression<Func<T, bool?>> hasMore,
        string marker = "<!-- split -->",
        int paragraphs = 2
    )
        where T : class
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(marker);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(paragraphs);
        entity
            .Property(excerpt)
            .HasRole(Roles.ExcerptOf, entity.Property(content).Metadata.Name)
            .HasAnnotation(Roles.HasMore, entity.Property(hasMore).Metadata.Name)
            .HasAnnotation(Roles.Marker, marker.Trim())
            .HasAnnotation(Roles.Paragraphs, paragraphs);
        return entity;
    }
}
