namespace ProtoHierarchy.FlatJson;

/// <summary>One thing that is wrong with a request.</summary>
/// <param name="Field">Where it is, as in <c>animals[7].age</c>.</param>
/// <param name="Description">A sentence that names the field and says what is wrong.</param>
public sealed record FieldViolation(string Field, string Description);
