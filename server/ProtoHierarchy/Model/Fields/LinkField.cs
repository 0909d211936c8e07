using System.Collections;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Fields;

/// <summary>The ids of the rows that a many-to-many navigation leads to.</summary>
internal sealed class LinkField(FlatField flat, Link link, FlatField? nextPageToken) : FieldModel(flat, link)
{
    public Link Link { get; } = link;

    /// <summary>It is set, and the ids are left out, if there are more than a write could send.</summary>
    public FlatField? NextPageToken { get; } = nextPageToken;

    public override Comparability Comparability => Comparability.Equality;

    public override Parsed Parse(string text) => Link.Far.Own.Text.Parse(text);

    /// <summary>Gives a list of <see cref="RowId"/>, each once.</summary>
    public override Parsed ToEntity(object sent) =>
        Limits.CheckItems(((ICollection)sent).Count) is { } tooMany
            ? Parsed.Refused(tooMany)
            : ToItems(sent, id => Parse(Flat.Scalar!.Format(id)), ids => ids.Cast<RowId>().Distinct().ToList());

    public override void Show(object value, IMessage message)
    {
        foreach (var id in (IEnumerable<RowId>)value)
        {
            Flat.SetValue(
                message,
                Flat.Scalar!.Parse(id.ToString()).Value ?? throw UnknownValue.In(Flat, $"the id {id}")
            );
        }
    }
}
