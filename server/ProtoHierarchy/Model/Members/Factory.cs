using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy.Model.Members;

/// <summary>Makes the objects of one class, through the constructor that EF would use.</summary>
internal sealed class Factory
{
    private const BindingFlags AnyInstance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly Type[] s_services =
    [
        typeof(ILazyLoader),
        typeof(Delegate),
        typeof(DbContext),
        typeof(IEntityType),
    ];

    private readonly Type _type;
    private readonly ConstructorInfo? _constructor;
    private readonly Dictionary<string, Parameter> _byMember;

    /// <param name="type">The class.</param>
    /// <param name="mapped">What EF knows it as. Null for a value that a converter stores, or that is computed.</param>
    public Factory(Type type, ITypeBase? mapped)
    {
        _type = type;
        Members = [.. mapped is null ? StoredIn(type) : MappedIn(mapped).Select(Member.Of)];
        Member? Bound(ParameterInfo parameter) =>
            Members.FirstOrDefault(member => Names.AreSame(member.Name, parameter.Name ?? ""));

        _constructor = type.GetConstructors(AnyInstance)
            .Where(constructor =>
                constructor
                    .GetParameters()
                    .All(parameter =>
                        Bound(parameter) is not null || s_services.Any(parameter.ParameterType.IsAssignableTo)
                    )
            )
            .MinBy(constructor => constructor.GetParameters().Length);
        Parameters =
        [
            .. _constructor?.GetParameters().Select(parameter => new Parameter(parameter, Bound(parameter))) ?? [],
        ];
        _byMember = Parameters
            .Where(parameter => parameter.Member is not null)
            .DistinctBy(parameter => parameter.Member!.Name)
            .ToDictionary(parameter => parameter.Member!.Name);
    }

    /// <summary>All that is stored of an object, whether or not the API has it.</summary>
    public IReadOnlyList<Member> Members { get; }

    public IReadOnlyList<Parameter> Parameters { get; }

    public bool CanCreate => _constructor is not null || _type.IsValueType;

    /// <summary>The columns and the value objects of a type, its inherited ones too.</summary>
    public static IEnumerable<IPropertyBase> MappedIn(ITypeBase type) =>
        type.GetProperties()
            .Concat<IPropertyBase>(type.GetComplexProperties())
            .Concat((type as IEntityType)?.GetNavigations().Where(IsOwned) ?? []);

    /// <summary>Null if the constructor has none for it.</summary>
    public Parameter? ParameterOf(Member member) => _byMember.GetValueOrDefault(member.Name);

    public Row Create(object?[] arguments) =>
        new(
            arguments.Length == 0
                ? Activator.CreateInstance(_type, nonPublic: true)!
                : _constructor!.Invoke(BindingFlags.DoNotWrapExceptions, null, arguments, null)
        );

    /// <summary>A new object, only to read its initial values from. Its constructor gets those of <paramref name="like"/>.</summary>
    public Row CreateBlank(Row? like)
    {
        try
        {
            return Create([.. Parameters.Select(parameter => parameter.ValueIn(like) ?? parameter.Placeholder)]);
        }
        catch (Exception) when (Parameters.Count > 0)
        {
            return new(RuntimeHelpers.GetUninitializedObject(_type));
        }
    }

    /// <summary>Gives a value object what its constructor has not taken from another, of these members or else of all.</summary>
    public void CopyRest(Row from, Row to, IEnumerable<Member>? members = null)
    {
        foreach (
            var member in (members ?? Members).Where(member =>
                member is not ShadowMember && ParameterOf(member) is null
            )
        )
        {
            member.Restore(to, CopyOf(member, from));
        }
    }

    /// <summary>A member's value, for another holder. EF lets no two share an owned object.</summary>
    public static object? CopyOf(Member member, Row from)
    {
        var value = member.Get(from);
        if (value is null || member.Mapped is not INavigation owned)
        {
            return value;
        }

        var factory = owned.TargetEntityType.GetOrAddRuntimeAnnotationValue(
            "ProtoHierarchy:Factory",
            static type => new Factory(type!.ClrType, type),
            owned.TargetEntityType
        );
        object Copy(object item)
        {
            var old = new Row(item);
            var copy = factory.Create([.. factory.Parameters.Select(parameter => parameter.ValueIn(old))]);
            factory.CopyRest(old, copy);
            return copy.Entity;
        }

        return owned.IsCollection
            ? Sequences.Create(member.StoredType, [.. ((IEnumerable)value).Cast<object>().Select(Copy)])
            : Copy(value);
    }

    private static bool IsOwned(INavigation navigation) =>
        navigation is { ForeignKey.IsOwnership: true, IsOnDependent: false };

    private static IEnumerable<Member> StoredIn(Type type) =>
        from property in ClrMember.PropertiesOf(type)
        where
            ClrMember.FindSetter(property) is not null
            || type.GetConstructors()
                .SelectMany(found => found.GetParameters())
                .Any(found => Names.AreSame(found.Name ?? "", property.Name))
        select new ClrMember(type, property, isStored: true);

    /// <param name="Declared">The constructor's parameter.</param>
    /// <param name="Member">What it sets. Null for a service, which EF gives to an entity once it tracks it.</param>
    internal sealed record Parameter(ParameterInfo Declared, Member? Member)
    {
        public object? Default => Declared.HasDefaultValue ? Declared.DefaultValue : null;

        public object? Placeholder => Declared.ParameterType == typeof(string) ? "" : null;

        public object? ValueIn(Row? row) =>
            Member?.Owner.IsInstanceOfType(row?.Entity) == true ? Member.Get(row!) : Default;
    }
}
