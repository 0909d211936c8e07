using System.Linq.Expressions;
using System.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;

namespace ModelUtils;

/// <summary>Writes to entities without a context.</summary>
public static class Setters
{
    private const BindingFlags Declared =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    /// <summary>The property as the class that declares it has it, where a private setter shows too. Null if it has none.</summary>
    public static PropertyInfo? FindSetter(this IReadOnlyProperty property) =>
        property.PropertyInfo is { } seen
        && seen.DeclaringType!.GetProperty(seen.Name, Declared) is { CanWrite: true } declared
            ? declared
            : null;

    internal static Action<object, object?> Compile(PropertyInfo setter)
    {
        var (holder, value) = (Expression.Parameter(typeof(object)), Expression.Parameter(typeof(object)));
        var type = setter.DeclaringType!;
        var typed = type.IsValueType ? Expression.Unbox(holder, type) : Expression.Convert(holder, type);
        var assign = Expression.Call(typed, setter.SetMethod!, Expression.Convert(value, setter.PropertyType));
        return Expression.Lambda<Action<object, object?>>(assign, holder, value).Compile();
    }

    /// <summary>Through the backing field, unless the model says to use the property.</summary>
    internal static void SetAsEfWould(this IPropertyBase property, object entity, object? value)
    {
        var member = property.GetOrAddRuntimeAnnotationValue(
            "ModelUtils:Setter",
            static own => own!.GetMemberInfo(forMaterialization: false, forSet: true),
            property
        );
        (member as FieldInfo)?.SetValue(entity, value);
        (member as PropertyInfo)?.SetValue(entity, value);
    }
}
