namespace ProtoHierarchy.FlatJson;

/// <summary>A value, or what is wrong with it as the end of a sentence that starts with the field's name.</summary>
internal readonly record struct Parsed(object? Value, string? Problem = null)
{
    public static Parsed Refused(string problem) => new(null, problem);
}
