namespace ProtoHierarchy.Model.Values;

/// <summary>Small questions about types.</summary>
internal static class ClrTypes
{
    public static Type WithoutNull(this Type type) => Nullable.GetUnderlyingType(type) ?? type;

    /// <summary>Whether a class, or one between it and <paramref name="root"/>, has a public method of this name.</summary>
    public static bool Overrides(this Type type, string method, Type root) =>
        type.GetMethods().Any(found => found.Name == method && found.DeclaringType != root);

    public static Type OrNull(this Type type) =>
        type.IsValueType && Nullable.GetUnderlyingType(type) is null ? typeof(Nullable<>).MakeGenericType(type) : type;
}
