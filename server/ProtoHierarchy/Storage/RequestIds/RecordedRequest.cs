using System.Security.Cryptography;
using System.Text;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Storage.RequestIds;

/// <summary>A create that had a request id, saved in the same transaction as its rows. EF's proxies can derive from it.</summary>
internal class RecordedRequest
{
    public const int HashLength = 64;

    public static readonly TimeSpan Retention = TimeSpan.FromDays(7);

    /// <summary>What <see cref="KeyOf"/> gives.</summary>
    public virtual string Id { get; set; } = "";

    public virtual byte[] Fingerprint { get; set; } = [];

    /// <summary>The answer with only the classes and the ids of its rows, and then its owner.</summary>
    public virtual byte[] Response { get; set; } = [];

    public virtual DateTime CreateTime { get; set; }

    /// <summary>How a UTC time must be marked for this table, whose column may follow the application's conventions.</summary>
    public static DateTimeKind KindOf(IEntityType table) =>
        table.FindProperty(nameof(CreateTime))!.HasNoZone() ? DateTimeKind.Unspecified : DateTimeKind.Utc;

    /// <summary>
    /// The name itself in the table of <c>UseProtoHierarchy</c>. In that of <c>UseRequestIds</c> it is a hash, which
    /// fits any database's key, and which no collation takes for another.
    /// </summary>
    public static string KeyOf(IEntityType table, string name) =>
        table.FindProperty(nameof(Id))!.GetMaxLength() == HashLength
            ? Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)))
            : name;
}
