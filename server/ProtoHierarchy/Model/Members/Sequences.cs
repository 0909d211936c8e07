namespace ProtoHierarchy.Model.Members;

/// <summary>The collection classes that a list can be kept in.</summary>
internal static class Sequences
{
    /// <summary>The type of the items, or null if it is no collection.</summary>
    public static Type? ItemOf(Type type) =>
        type == typeof(string) || type == typeof(byte[])
            ? null
            : type.GetInterfaces()
                .Prepend(type)
                .FirstOrDefault(found =>
                    found.IsGenericType && found.GetGenericTypeDefinition() == typeof(IEnumerable<>)
                )
                ?.GenericTypeArguments[0];

    /// <summary>Arrays and the read-only classes have the interface too, and throw.</summary>
    public static bool CanChangeInPlace(Type type) =>
        !type.IsArray
        && type.Namespace is not ("System.Collections.Immutable" or "System.Collections.Frozen")
        && !type.Name.StartsWith("ReadOnly", StringComparison.Ordinal)
        && type.GetInterfaces().Append(type).Any(found => found.Name == typeof(ICollection<>).Name);

    public static bool CanCreate(Type type) => type.IsArray || ClassFor(type) is not null;

    public static object Create(Type type, IReadOnlyList<object> items)
    {
        var array = Array.CreateInstance(ItemOf(type)!, items.Count);
        for (var index = 0; index < items.Count; index++)
        {
            array.SetValue(items[index], index);
        }

        if (type.IsArray)
        {
            return array;
        }

        var created = Activator.CreateInstance(ClassFor(type)!)!;
        var add = typeof(ICollection<>).MakeGenericType(ItemOf(type)!).GetMethod(nameof(ICollection<>.Add))!;
        foreach (var item in array)
        {
            add.Invoke(created, [item]);
        }

        return created;
    }

    private static Type? ClassFor(Type type)
    {
        if (ItemOf(type) is not { } item)
        {
            return null;
        }

        Type[] usual =
            item.Name == typeof(KeyValuePair<,>).Name
                ? [typeof(Dictionary<,>).MakeGenericType(item.GenericTypeArguments)]
                : [typeof(List<>).MakeGenericType(item), typeof(HashSet<>).MakeGenericType(item)];
        var canFill =
            type.IsAssignableTo(typeof(ICollection<>).MakeGenericType(item)) && type.GetConstructor([]) is not null;
        return canFill ? type : Array.Find(usual, type.IsAssignableFrom);
    }
}
