using FluentValidation;
using FluentValidation.Results;
using ProtoHierarchy.Model.Rules;

namespace ProtoHierarchy;

/// <summary>Brings an application's FluentValidation validators into its writes.</summary>
public static class FluentValidators
{
    /// <summary>
    /// Puts each row that a create, an update or an action would save to every registered <see cref="IValidator{T}"/> of
    /// its class and its bases. A <see cref="ValidationException"/> that a handler throws names its fields too.
    /// </summary>
    public static HierarchyBuilder UseFluentValidation(this HierarchyBuilder builder) =>
        builder
            .Use(
                new ValidatorKind(
                    typeof(IValidator<>),
                    RunAsync,
                    "UseFluentValidation finds no IValidator<T> of a served entity. Register them, as with builder.Services.AddValidatorsFromAssemblyContaining<Program>()."
                )
            )
            .MapException<ValidationException>(error =>
                error.Errors.Any() ? Add(error.Errors, new()).ToException() : null
            );

    private static async Task RunAsync(
        object validator,
        object entity,
        FieldViolations found,
        CancellationToken cancellationToken
    ) =>
        Add(
            (
                await ((IValidator)validator).ValidateAsync(new ValidationContext<object>(entity), cancellationToken)
            ).Errors,
            found
        );

    private static FieldViolations Add(IEnumerable<ValidationFailure> failures, FieldViolations found)
    {
        foreach (var failure in failures)
        {
            // A comparison's message has the value of the other property, which the caller may not be allowed to read.
            var property = failure.PropertyName ?? "";
            var other = failure.FormattedMessagePlaceholderValues?.GetValueOrDefault("ComparisonProperty") as string;
            found.Found.Add(
                new(
                    failure.ErrorMessage,
                    other is [_, ..]
                        ? [property, property[..(property.LastIndexOf('.') + 1)] + other.Replace(" ", "")]
                        : [property]
                )
            );
        }

        return found;
    }
}
