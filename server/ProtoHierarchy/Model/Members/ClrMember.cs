using System.Reflection;

namespace ProtoHierarchy.Model.Members;

/// <summary>A property that EF does not map: one that is computed, or a part of a value that a converter stores.</summary>
internal sealed class ClrMember(Type owner, PropertyInfo property, bool isStored)
    : Member(property.Name, owner, property.PropertyType)
{
    private const BindingFlags Declared =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    public override bool IsNullable { get; } =
        new NullabilityInfoContext().Create(property).ReadState != NullabilityState.NotNull;

    public override MemberInfo Declaration => property;

    public override bool CanBeGiven => isStored;

    public override bool IsPrivatelySet { get; } = !HasPublicWriter(property);

    /// <summary>The public properties that can be read, with an override in place of what it overrides.</summary>
    public static IEnumerable<PropertyInfo> PropertiesOf(Type type) =>
        type.GetProperties(BindingFlags.Instance | BindingFlags.Public)
            .Where(found => found.GetMethod?.IsPublic == true && found.GetIndexParameters().Length == 0)
            .DistinctBy(found => found.Name);

    /// <summary>The property as the class that declares it has it, where a private setter shows too. Null if it has none.</summary>
    public static PropertyInfo? FindSetter(PropertyInfo? seen) =>
        seen?.DeclaringType!.GetProperty(seen.Name, Declared) is { CanWrite: true } declared ? declared : null;

    public override void Set(Row row, object? value) =>
        FindSetter(property)?.SetValue(row.Entity, value, BindingFlags.DoNotWrapExceptions, null, null, null);

    protected override object? Read(Row row) =>
        property.GetValue(row.Entity, BindingFlags.DoNotWrapExceptions, null, null, null);
}
