namespace ProtoHierarchy.Errors;

/// <summary>Collects what is wrong with a request, so that one answer lists it all.</summary>
internal static class ViolationList
{
    public static void Refuse(this List<FieldViolation> violations, string field, string problem) =>
        violations.Add(new(field, $"{field} {problem}"));

    public static void ThrowIfAny(this List<FieldViolation> violations)
    {
        if (violations.Count > 0)
        {
            throw ApiException.Of(violations);
        }
    }
}
