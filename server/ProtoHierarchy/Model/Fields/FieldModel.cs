using System.Collections;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Fields;

/// <summary>A proto field paired with the member that keeps its value. Each kind of field is a subclass, listed in <see cref="FieldKinds"/>.</summary>
internal abstract class FieldModel(FlatField flat, Member member)
{
    public FlatField Flat { get; } = flat;

    public Member Member { get; } = member;

    public FieldRules Rules { get; } = new(member);

    public string Name { get; } = flat.Name;

    public bool IsWritable => !Flat.IsOutputOnly && Member.CanBeGiven;

    /// <summary>Converts its value, or each of its items. Null if those are objects or ids.</summary>
    public virtual ValueCodec? Codec => null;

    /// <summary>What the database can tell of its values.</summary>
    public virtual Comparability Comparability => Comparability.None;

    /// <summary>Whether it holds several values, which a filter looks into.</summary>
    public bool IsList { get; } = flat.Descriptor.IsRepeated;

    /// <summary>Whether an unset field stands for a value, <see cref="WhenUnset"/>: no items, or a zero that has no presence.</summary>
    public virtual bool HasNoPresence => IsList;

    public virtual Parsed WhenUnset => ToEntity(Array.Empty<object>());

    public object? Get(Row row) => Member.Get(row);

    /// <summary>The member's value for what a message holds.</summary>
    public abstract Parsed ToEntity(object sent);

    /// <summary>Puts a value of the member into a message.</summary>
    public abstract void Show(object value, IMessage message);

    /// <summary>Puts into a message what a read shows of the row's member.</summary>
    public void ShowFrom(Row row, IMessage message)
    {
        if (Member.GetPublic(row) is { } value)
        {
            Show(value, message);
        }
    }

    /// <summary>The enum values in a value of the member that the proto has no name for.</summary>
    public virtual IEnumerable<object> UnnamedIn(object value) => [];

    /// <summary>Whether an initial value is fit to be saved.</summary>
    public virtual bool CanStore(object value) => !UnnamedIn(value).Any();

    /// <summary>Whether a message has just what a read of the row would put there.</summary>
    public bool IsAsShown(Row row, IMessage message) =>
        Fingerprints.OfRow(Flat.Owner, [this], row) is { } shown
        && shown == Fingerprints.OfSent(Flat.Owner, [this], message);

    /// <summary>Reads one value or item from the text that JSON would hold.</summary>
    public virtual Parsed Parse(string text) =>
        Flat.Scalar!.Parse(text) is var parsed && parsed.Value is { } value ? Codec!.ToEntity(value) : parsed;

    /// <summary>Converts each item, or says which is the first that is wrong.</summary>
    protected static Parsed ToItems(object sent, Func<object, Parsed> convert, Func<List<object>, object> collect)
    {
        var items = new List<object>();
        foreach (var item in (IEnumerable)sent)
        {
            var parsed = convert(item);
            if (parsed.Value is null)
            {
                return Parsed.Refused($"item {items.Count} {parsed.Problem}");
            }

            items.Add(parsed.Value);
        }

        return new(collect(items));
    }
}
