namespace ProtoHierarchy.Model.Keys;

/// <summary>The value of a key, of one part or several. Two are equal if EF takes them for the same row.</summary>
internal sealed class RowId(KeyText text, object[] parts) : IEquatable<RowId>
{
    public IReadOnlyList<object> Parts => parts;

    public bool Equals(RowId? other)
    {
        for (var index = 0; index < parts.Length; index++)
        {
            if (other is null || !text.Comparers[index].Equals(parts[index], other.Parts[index]))
            {
                return false;
            }
        }

        return true;
    }

    public override bool Equals(object? obj) => Equals(obj as RowId);

    public override int GetHashCode()
    {
        var hash = 0;
        for (var index = 0; index < parts.Length; index++)
        {
            hash = HashCode.Combine(hash, text.Comparers[index].GetHashCode(parts[index]));
        }

        return hash;
    }

    /// <summary>The id as callers write it.</summary>
    public override string ToString() => text.Format(parts);
}
