using System.Buffers;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Etags;

/// <summary>A column that gets a new value with each write of its row, and so can be its etag.</summary>
internal sealed class VersionColumn(Member member, VersionSource source)
{
    private static readonly string[] s_usualEnds = ["Etag", "Version", "Stamp"];

    private static readonly Dictionary<Type, Func<object?, object>> s_next = new()
    {
        [typeof(string)] = _ => Guid.NewGuid().ToString("N"),
        [typeof(Guid)] = _ => Guid.NewGuid(),
        [typeof(byte[])] = old =>
            RandomNumberGenerator.GetBytes(old is byte[] { Length: > 0 } bytes ? bytes.Length : 8),
        [typeof(int)] = old => unchecked((old as int? ?? 0) + 1),
        [typeof(uint)] = old => unchecked((old as uint? ?? 0) + 1),
        [typeof(long)] = old => unchecked((old as long? ?? 0) + 1),
    };

    private static readonly SearchValues<char> s_harmless = SearchValues.Create(
        "-_0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
    );

    public Member Member => member;

    public VersionSource Source => source;

    /// <summary>The one that the application names, or else that of ModelUtils, or else a row version.</summary>
    /// <param name="members">Those of a base entity class.</param>
    /// <param name="options">Its resource's.</param>
    public static VersionColumn? Find(IEnumerable<Member> members, ResourceOptions options)
    {
        var columns = members.Where(own => own.Column is not null && !options.Excludes(own.Name, own.Declaration));
        var found = options.Etag is { } name
            ? columns.FirstOrDefault(own => own.Name == name)
            : columns.FirstOrDefault(own => SourceOf(own.Column!) != VersionSource.Library);
        return found is null ? null : new(found, SourceOf(found.Column!));
    }

    /// <summary>Whether it may be meant as a version. Only the application can say, since a token can be any data.</summary>
    public static bool LooksLikeOne(Member member) =>
        member.Column is { IsConcurrencyToken: true } token
        && SourceOf(token) == VersionSource.Library
        && CanMove(member)
        && s_usualEnds.Any(end => member.Name.EndsWith(end, StringComparison.OrdinalIgnoreCase));

    /// <summary>Whether the library can make a new value for it.</summary>
    public static bool CanMove(Member member) =>
        s_next.ContainsKey(member.ClrType.WithoutNull()) && member.CanChange && !member.Column!.IsForeignKey();

    /// <summary>A header gives a meaning to quotes, commas and slashes, and the library to a dot.</summary>
    public static string TextOf(object value) =>
        value switch
        {
            string text when !text.ContainsAnyExcept(s_harmless) => text,
            string text => TextOf(Encoding.UTF8.GetBytes(text)),
            byte[] bytes => Convert.ToHexStringLower(bytes),
            _ => TextOf(Convert.ToString(value, CultureInfo.InvariantCulture)!),
        };

    /// <summary>Gives the row a value that it has not had.</summary>
    public void Move(Row row) => member.Set(row, s_next[member.ClrType.WithoutNull()](member.Get(row)));

    private static VersionSource SourceOf(IProperty column) =>
        column == ((IEntityType)column.DeclaringType).FindEtag() ? VersionSource.ModelUtils
        : column.IsConcurrencyToken && column.ValueGenerated.HasFlag(ValueGenerated.OnUpdate) ? VersionSource.Database
        : VersionSource.Library;
}

/// <summary>What gives a version its new values.</summary>
internal enum VersionSource
{
    Database,
    ModelUtils,
    Library,
}
