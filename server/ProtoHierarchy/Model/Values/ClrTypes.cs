namespace ProtoHierarchy.Model.Values;

/// <summary>Types with and without <see cref="Nullable{T}"/>.</summary>
internal static class ClrTypes
{
    public static Type WithoutNull(this Type type) => Nullable.GetUnderlyingType(type) ?? type;

    public static Type OrNull(this Type type) =>
        type.IsValueType && Nullable.GetUnderlyingType(type) is null ? typeof(Nullable<>).MakeGenericType(type) : type;
}
