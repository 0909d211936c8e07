namespace ProtoHierarchy.FlatJson;

/// <summary>Where a value is, such as <c>animals[7].age</c>. Only an error needs that as text, so it is kept in parts.</summary>
internal readonly record struct Place(string Start, int? Item = null, string? Key = null)
{
    public static implicit operator Place(string whole) => new(whole);

    public Place Of(string key) => Key is null ? this with { Key = key } : new(ToString(), Key: key);

    public Place Of(int item) => new(ToString(), item);

    public override string ToString()
    {
        var holder = Item is null ? Start : $"{Start}[{Item}]";
        return Key is null ? holder : Wording.Join(holder, Key);
    }
}
