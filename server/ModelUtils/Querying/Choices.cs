using System.ComponentModel.DataAnnotations;
using System.Linq.Expressions;
using System.Reflection;
using System.Text.Json;

namespace ModelUtils;

/// <summary>An enum as a set of choices, each with a label and a query.</summary>
public static class Choices
{
    /// <summary>The name in the member's <see cref="DisplayAttribute"/>, or else the member's own.</summary>
    public static string Label<TEnum>(this TEnum choice)
        where TEnum : struct, Enum =>
        typeof(TEnum).GetField(choice.ToString())?.GetCustomAttribute<DisplayAttribute>()?.GetName()
        ?? choice.ToString();

    /// <summary>A query for each member, named after it in snake case: <c>OnHold</c> gives <c>on_hold</c>.</summary>
    public static IReadOnlyDictionary<TEnum, NamedQuery<T>> Queries<T, TEnum>(Expression<Func<T, TEnum>> choice)
        where TEnum : struct, Enum =>
        Enum.GetValues<TEnum>()
            .Distinct()
            .ToDictionary(
                value => value,
                value =>
                    new NamedQuery<T>(JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString())).Where(
                        Expression.Lambda<Func<T, bool>>(
                            Expression.Equal(choice.Body, Expression.Constant(value)),
                            choice.Parameters
                        )
                    )
            );
}
