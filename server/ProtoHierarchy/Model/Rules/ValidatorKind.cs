using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy.Model.Rules;

/// <summary>How to find and run the validators of another library, for the entities of one context.</summary>
/// <param name="Service">The open generic type that they are registered as, such as <c>IValidator&lt;&gt;</c>.</param>
/// <param name="RunAsync">Puts an entity to a validator.</param>
/// <param name="IfNone">What start-up says if no served entity has one.</param>
internal sealed record ValidatorKind(
    Type Service,
    Func<object, object, FieldViolations, CancellationToken, Task> RunAsync,
    string IfNone
)
{
    /// <summary>Those of a class and of its bases that are registered.</summary>
    public Type[] ServicesFor(Type? type, IServiceProviderIsService registered) =>
        type is null || type == typeof(object)
            ? []
            :
            [
                .. ServicesFor(type.BaseType, registered),
                .. new[] { Service.MakeGenericType(type) }.Where(registered.IsService),
            ];
}
