namespace ProtoHierarchy.Model.Values;

/// <summary>The error for a stored value that a message could not hold without dropping or changing it.</summary>
internal static class UnknownValue
{
    public static ApiException In(FlatField field, string what) => In(field.Name, what);

    public static ApiException In(string place, string what) =>
        new(ErrorReason.UnknownValue, $"A stored {place} has {what}, which this version of the server cannot show.");
}
