using System.Collections;
using System.Runtime.InteropServices;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>The items of a list of value objects that is being replaced. One that is sent again keeps what is stored for it.</summary>
internal sealed class StoredItems
{
    private readonly ClassModel _type;
    private readonly List<FieldModel> _keyFields;
    private readonly List<Row> _all;
    private readonly HashSet<Row> _taken = [];
    private readonly Dictionary<ByteString, Queue<int>> _places = [];

    /// <summary>The place of the last item that stayed as it is, while more may.</summary>
    private int? _lastKept;
    private bool _hasNew;

    /// <param name="field">The list.</param>
    /// <param name="holder">What has it, or null if that is new.</param>
    /// <param name="keepsTracked">Whether the holder stays the object that EF tracks.</param>
    public StoredItems(ObjectField field, Row? holder, bool keepsTracked)
    {
        _type = field.Parts;
        _keyFields = [.. _type.Writable.Where(part => part.Member.Column?.IsPrimaryKey() == true)];
        _all =
        [
            .. (holder is null ? null : field.Get(holder) as IEnumerable)
                ?.OfType<object>()
                .Select(item => new Row(item))
                ?? [],
        ];
        _lastKept = keepsTracked && _type.Mapped is IEntityType owned && !owned.IsMappedToJson() ? -1 : null;
        foreach (var (place, item) in _all.Index())
        {
            if (Fingerprints.OfRow(_type.Flat, Identifying, item) is { } shown)
            {
                (CollectionsMarshal.GetValueRefOrAddDefault(_places, shown, out _) ??= []).Enqueue(place);
            }
        }
    }

    /// <summary>What a new object takes from the stored one. EF gives it its keys.</summary>
    public IEnumerable<Member> Copied =>
        _type.Factory.Members.Where(member =>
            member.CanBeGiven && member.Column?.IsKey() != true && member.Column?.IsForeignKey() != true
        );

    /// <summary>Whether a new item may stand for a stored one that has gone, and that had a value that callers do not see.</summary>
    public bool WouldLoseUnseen =>
        _hasNew
        && _keyFields.Count == 0
        && Copied.Any(member =>
            member is not ShadowMember
            && _type.Fields.All(part => part.Member.Name != member.Name)
            && _all.Except(_taken)
                .Any(item => !Equals(member.Get(item), member.Get(_type.Factory.CreateBlank(like: null))))
        );

    private IEnumerable<FieldModel> Identifying => _keyFields.Count > 0 ? _keyFields : _type.Writable;

    /// <summary>The stored item that has this one's key, or with no key its values. Each is given once.</summary>
    /// <param name="sent">The item.</param>
    /// <param name="staysAsItIs">
    /// Whether it has a row of its own that need not be written. Such rows are read in the order of their keys, so none
    /// that follows a new one can stay.
    /// </param>
    public Row? Take(IMessage sent, out bool staysAsItIs)
    {
        var place = -1;
        var isStored =
            _all.Count > 0
            && _places.TryGetValue(Fingerprints.OfSent(_type.Flat, Identifying, sent), out var places)
            && places.TryDequeue(out place);
        var same = isStored ? _all[place] : null;
        staysAsItIs =
            isStored
            && _lastKept is not null
            && (_keyFields.Count > 0 || place > _lastKept)
            && _type.Writable.All(part => part.IsAsShown(same!, sent));
        _lastKept = staysAsItIs || (_keyFields.Count > 0 && _lastKept is not null) ? place : null;
        _hasNew |= same is null || !_taken.Add(same);
        return same;
    }
}
