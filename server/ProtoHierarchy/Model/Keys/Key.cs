using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Model.Keys;

/// <summary>The columns of a key, a foreign key or an index, as one member whose value is a <see cref="RowId"/>.</summary>
internal sealed class Key : Member
{
    private Key(IEntityType owner, IReadOnlyList<IProperty> columns, KeyText text, bool isNullable)
        : base(string.Join(" and ", columns.Select(column => column.Name)), owner.ClrType, typeof(RowId))
    {
        (Columns, IsNullable) = (columns, isNullable);
        Parts = [.. columns.Select(Of)];
        Text = text;
    }

    public override IReadOnlyList<IProperty> Columns { get; }

    public override bool IsNullable { get; }

    public override bool CanChange => Parts.Any(part => part.CanChange);

    public Member[] Parts { get; }

    public KeyText Text { get; }

    /// <param name="key">A primary or an alternate key.</param>
    /// <param name="owner">The class whose rows are meant, which may be derived from the key's own.</param>
    public static Key Of(IKey key, IEntityType owner) => new(owner, key.Properties, KeyText.Of(key), isNullable: false);

    public static Key Of(IIndex index) =>
        new(
            index.DeclaringEntityType,
            index.Properties,
            KeyText.Of(index),
            index.Properties.Any(column => column.IsNullable)
        );

    public static Key Of(IForeignKey key) =>
        new(key.DeclaringEntityType, key.Properties, KeyText.Of(key.PrincipalKey), !key.IsRequired);

    /// <summary>Null if a part is, or the row is of another class.</summary>
    public RowId? IdOf(Row row) => (RowId?)Get(row);

    /// <summary>The id that has these parts, or null if one is null.</summary>
    public RowId? IdOf(ReadOnlySpan<object?> parts) => parts.Contains(null) ? null : new(Text, parts.ToArray()!);

    /// <summary>A foreign key is cleared by its columns that can be null. The others may be parts of another key.</summary>
    public override void Set(Row row, object? value)
    {
        foreach (var (index, part) in Parts.Index().Where(part => value is not null || part.Item.IsNullable))
        {
            part.Set(row, (value as RowId)?.Parts[index]);
        }
    }

    protected override object? Read(Row row) => Parts is [var only] ? IdOf([only.Get(row)]) : ReadAll(row);

    private RowId? ReadAll(Row row) => IdOf(Array.ConvertAll(Parts, part => part.Get(row)));
}
