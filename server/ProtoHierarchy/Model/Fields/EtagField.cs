using System.Buffers;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Google.Protobuf.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Fields;

/// <summary>A concurrency token as text: one of ModelUtils, a row version, <c>xmin</c>, or the application's own.</summary>
internal sealed class EtagField(FlatField flat, Member member) : FieldModel(flat, member)
{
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

    /// <summary>Whether the database gives it a new value when its row changes.</summary>
    public bool IsMovedByStore { get; } = member.Column!.ValueGenerated.HasFlag(ValueGenerated.OnUpdate);

    /// <summary>Whether every save does. If not, only some of the application's code may, so a write here must as well.</summary>
    public bool MovesByItself =>
        IsMovedByStore || Member.Column == ((IEntityType)Member.Column!.DeclaringType).FindEtag();

    /// <summary>Whether the library can make a new token of this type.</summary>
    public static bool CanMove(Type type) => s_next.ContainsKey(type.WithoutNull());

    public static FieldModel? Pair(FlatField flat, Member member, out string? problem)
    {
        var field = new EtagField(flat, member);
        problem =
            flat is not { IsOutputOnly: true, Descriptor: { FieldType: FieldType.String, IsRepeated: false } }
                ? "an etag must be an OUTPUT_ONLY string."
            : !member.Column!.IsConcurrencyToken
                ? "it is no concurrency token. Configure it with HasEtag, IsRowVersion or IsConcurrencyToken."
            : !field.IsMovedByStore && !CanMove(member.ClrType)
                ? "a token that the database does not set must be a string, a Guid, bytes, an int or a long."
            : null;
        return field;
    }

    public string? TextOf(Row row) => Get(row) is { } value ? TextOf(value) : null;

    /// <summary>Gives the row a token that it has not had.</summary>
    public void Move(Row row) => Member.Set(row, s_next[Member.ClrType.WithoutNull()](Get(row)));

    public override Parsed ToEntity(object sent) => Parsed.Refused("is output only.");

    public override void Show(object value, IMessage message) => Flat.SetValue(message, TextOf(value));

    /// <summary>A header gives a meaning to quotes, commas and slashes, and the library to a dot.</summary>
    private static string TextOf(object value) =>
        value switch
        {
            string text when !text.ContainsAnyExcept(s_harmless) => text,
            string text => TextOf(Encoding.UTF8.GetBytes(text)),
            byte[] bytes => Convert.ToHexStringLower(bytes),
            DateTime time => TextOf(time.Ticks),
            DateTimeOffset time => TextOf(time.UtcTicks),
            _ => TextOf(Convert.ToString(value, CultureInfo.InvariantCulture)!),
        };
}
