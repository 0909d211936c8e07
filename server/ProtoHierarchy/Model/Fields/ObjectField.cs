using System.Collections;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Fields;

/// <summary>A complex or an owned type, or a list of them. Its parts are fields like any others.</summary>
internal sealed class ObjectField(FlatField flat, Member member, ClassModel parts) : FieldModel(flat, member)
{
    public ClassModel Parts { get; } = parts;

    /// <summary>What a converter makes of an object is one value to the database.</summary>
    public override Comparability Comparability => Parts.Mapped is null ? Comparability.None : Comparability.Presence;

    /// <summary>Takes objects that have been filled already, since each part may have errors of its own.</summary>
    public override Parsed ToEntity(object sent) =>
        new(IsList ? Sequences.Create(Member.StoredType, (IReadOnlyList<object>)sent) : sent);

    public override bool CanStore(object value) =>
        Parts.Fields.All(part =>
            part.Get(new(value)) is { } held ? part.CanStore(held) : part.Member.IsNullable || !part.IsWritable
        );

    public override void Show(object value, IMessage message)
    {
        foreach (var item in IsList ? (IEnumerable)value : new[] { value })
        {
            var (row, shown) = (
                new Row(item ?? throw UnknownValue.In(Flat, "a null item")),
                Parts.Flat.CreateMessage()
            );
            foreach (var part in Parts.Fields)
            {
                part.ShowFrom(row, shown);
            }

            Flat.SetValue(message, shown);
        }
    }
}
