using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Model.Exposure;

/// <summary>Finds the members that only their own class may change, and whether it takes them when it is made.</summary>
internal static class GuardedMembers
{
    private const string NoSetter = "it has no public setter";

    public static Privacy Of(Member member)
    {
        if (!member.CanBeGiven)
        {
            return Privacy.None;
        }

        if (IdentityUsers.Owns(member))
        {
            return new() { WhyGuarded = "only Identity's UserManager should change it" };
        }

        if (Serializers.WhyNotRead(member.Declaration) is { } ignored)
        {
            return new() { WhyGuarded = ignored };
        }

        // A foreign key is as open as its own property or its navigation, whichever is more so.
        var ways = new[] { member.Declaration, member.NavigationOver()?.Declaration() }.OfType<MemberInfo>().ToList();
        if (ways.Count == 0 || ways.Exists(Member.HasPublicWriter) || CanChangeInPlace(member))
        {
            return Privacy.None;
        }

        var entity = member.Mapped?.DeclaringType is IEntityType type && !type.IsOwned() ? type : null;
        var classes = entity?.GetConcreteDerivedTypesInclusive().Select(own => own.ClrType) ?? [member.Owner];
        var isTaken = classes
            .SelectMany(MakersOf)
            .SelectMany(maker => maker.GetParameters())
            .Any(parameter => ways.Exists(way => Names.AreSame(way.Name, parameter.Name ?? "")));
        if (!isTaken)
        {
            return new() { WhyGuarded = NoSetter };
        }

        // Anyone can make a value object anew, and EF already lets no one change what is read-only.
        return entity is null
            ? Privacy.None
            : new() { WhyGuarded = member.CanChange ? NoSetter : null, IsGivenOnce = true };
    }

    public static string? Why(INavigationBase navigation) =>
        Serializers.WhyNotRead(navigation.Declaration())
        ?? (Member.HasPublicWriter(navigation.Declaration()) ? null : "its collection is read-only");

    /// <summary>An owned object that shows all its parts with setters is like a list that anyone can add to.</summary>
    private static bool CanChangeInPlace(Member member) =>
        member
            is {
                Mapped: INavigation { IsCollection: false } or IComplexProperty { IsCollection: false },
                ClrType.IsClass: true
            }
        && member.Declaration is PropertyInfo { GetMethod.IsPublic: true }
        && new Factory(member.ClrType, mapped: null).Members is [_, ..] parts
        && parts.All(part =>
            ClrMember.FindSetter((PropertyInfo)part.Declaration!)?.SetMethod is { IsPublic: true } setter
            && !setter.ReturnParameter.GetRequiredCustomModifiers().Any(word => word.Name == nameof(IsExternalInit))
        );

    /// <summary>Its public constructors and factory methods. Beside those, a private constructor is for EF, and may take anything.</summary>
    private static MethodBase[] MakersOf(Type type)
    {
        MethodBase[] open =
        [
            .. type.GetConstructors(),
            .. type.GetMethods(BindingFlags.Public | BindingFlags.Static)
                .Where(method => method.ReturnType == type && !method.IsSpecialName),
        ];
        return open.Length > 0 ? open : type.GetConstructors(BindingFlags.Instance | BindingFlags.NonPublic);
    }
}
