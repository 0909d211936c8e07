using System.Collections;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>The items of a list of value objects that is being replaced. One that is sent again keeps what no caller can send.</summary>
internal sealed class StoredItems
{
    private readonly ObjectField _field;
    private readonly List<Member> _unsent;
    private readonly List<Row> _left;
    private readonly List<FieldModel> _identifying;
    private bool _hasNew;

    /// <param name="field">The list.</param>
    /// <param name="holder">What has it, or null if that is new.</param>
    public StoredItems(ObjectField field, Row? holder)
    {
        var parts = (_field = field).Parts;
        _unsent =
        [
            .. parts.Factory.Members.Where(member =>
                member is { CanBeGiven: true } and not ShadowMember
                && member.Column?.IsKey() != true
                && member.Column?.IsForeignKey() != true
                && parts.Writable.All(part => part.Member.Name != member.Name)
            ),
        ];
        var stored = holder is null || _unsent.Count == 0 ? null : field.Get(holder) as IEnumerable;
        _left = [.. stored?.OfType<object>().Select(item => new Row(item)) ?? []];
        _identifying = parts.Writable.Where(part => part.Member.Column?.IsPrimaryKey() == true).ToList() is [_, ..] key
            ? key
            : [.. parts.Writable];
    }

    /// <summary>Whether a new item may stand for a stored one that has gone, and that had a value that callers do not see.</summary>
    public bool WouldLoseUnseen =>
        _hasNew
        && _identifying.TrueForAll(part => part.Member.Column?.IsPrimaryKey() != true)
        && _left.Exists(item =>
            _unsent.Exists(member =>
                _field.Parts.Fields.All(part => part.Member.Name != member.Name)
                && !Equals(member.Get(item), member.Get(_field.Parts.Factory.CreateBlank(like: null)))
            )
        );

    /// <summary>The stored item that has this one's key, or with no key its values. Each is given once.</summary>
    public Row? Take(IMessage sent)
    {
        var same = _left.Find(item => _identifying.TrueForAll(part => part.IsAsShown(item, sent)));
        _hasNew |= same is null || !_left.Remove(same);
        return same;
    }

    public void CopyUnsent(Row? from, Row to)
    {
        foreach (
            var member in from is null ? [] : _unsent.Where(member => _field.Parts.Factory.ParameterOf(member) is null)
        )
        {
            member.Set(to, Factory.CopyOf(member, from!));
        }
    }
}
