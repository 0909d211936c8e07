using Humanizer;

namespace ProtoHierarchy.Model.Relations;

/// <summary>What a list's request calls one parent. The proto tool goes by the same rule.</summary>
/// <param name="Usual">Its name while no other has that, in camel case.</param>
/// <param name="Class">The class of the listed rows that has the way to it.</param>
/// <param name="Links">That way, if it is many-to-many.</param>
/// <param name="HasCollection">Whether the parent's message has a field for these rows, whose token goes on in the list.</param>
internal sealed record ParentName(string Usual, string Class, string? Links, bool HasCollection)
{
    /// <summary>Its name where another has its usual one.</summary>
    public string Qualified => (Class + (Links is null ? Usual : $"{Links}Id").Pascalize()).Camelize();

    /// <summary>Of several with one usual name, the only one with a collection keeps it.</summary>
    public string Among(IEnumerable<ParentName> all) =>
        all.Count(other => Names.AreSame(other.Usual, Usual) && (other.HasCollection || !HasCollection)) > 1
            ? Qualified
            : Usual;
}
