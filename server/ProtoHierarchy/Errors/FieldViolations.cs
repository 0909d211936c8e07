using System.ComponentModel.DataAnnotations;

namespace ProtoHierarchy;

/// <summary>
/// Collects what the application's own validation finds, by C# property. Callers get it all in one INVALID_FIELD
/// error, under the names that the fields have in their request.
/// </summary>
public sealed class FieldViolations
{
    internal List<ValidationResult> Found { get; } = [];

    /// <summary>Notes one thing that is wrong.</summary>
    /// <param name="property">
    /// A property of the entity or of the request, such as <c>nameof(Ticket.Due)</c>, or a path such as
    /// <c>Lines[2].Price.Amount</c>. Empty for the row as a whole.
    /// </param>
    /// <param name="message">A sentence. Callers see it as it is written.</param>
    public void Add(string property, string message) => Found.Add(new(message, [property]));

    /// <summary>Refuses the call if anything was added.</summary>
    public void ThrowIfAny()
    {
        if (Found.Count > 0)
        {
            throw ToException();
        }
    }

    /// <summary>The error with all that was added, as <see cref="HierarchyBuilder.MapException"/> needs.</summary>
    public ApiException ToException() =>
        ApiException.Of(At(property => property.Length == 0 ? "body" : property), ofProperties: this);

    /// <summary>One violation for each place, with all that is said of it.</summary>
    internal IEnumerable<FieldViolation> At(Func<string, string> placeOf) =>
        Found
            .GroupBy(found => placeOf(found.MemberNames.FirstOrDefault() ?? ""), found => found.ErrorMessage)
            .Select(place => new FieldViolation(place.Key, string.Join(' ', place.Distinct())));
}
