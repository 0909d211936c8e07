using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy.Model;

/// <summary>What pairing must know of a context and its host, beyond the EF model.</summary>
internal sealed record StoreFacts
{
    /// <summary>Whether the database really gives a row version new values. If not, it would guard nothing.</summary>
    public Func<IProperty, bool> MakesVersion { get; init; } = _ => false;

    /// <summary>Whether code of the application's may run as EF makes an entity.</summary>
    public bool InterceptsMaterialization { get; init; }

    /// <summary>Whether its database is one on which changes can be recorded.</summary>
    public bool CanRecord { get; init; }

    /// <summary>Whether it has the log that watches follow.</summary>
    public bool LogsChanges { get; init; }

    /// <summary>Whether it keeps the revisions of a base entity class.</summary>
    public Func<Type, bool> KeepsRevisions { get; init; } = _ => false;

    /// <summary>The zone of the times that are stored without one, if the application has said it.</summary>
    public TimeZoneInfo? TimeZone { get; init; }

    public TimeZoneInfo HostZone { get; init; } = TimeZoneInfo.Utc;
}
