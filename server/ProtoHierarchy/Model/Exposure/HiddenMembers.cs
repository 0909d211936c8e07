using System.ComponentModel.DataAnnotations;
using System.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Model.Exposure;

/// <summary>Why callers should not see a member. Each answer is a clause, or null if they may.</summary>
internal static class HiddenMembers
{
    public static string? Why(Member member)
    {
        if (IdentityUsers.Owns(member) && member.Name is not ("Id" or "UserName"))
        {
            return "it is ASP.NET Core Identity's own";
        }

        // A foreign key with no public property of its own is known by its navigation.
        return member.NavigationOver() is { } navigation && !IsPublic(member.Declaration)
            ? Why(navigation)
            : Why(member.Name, member.ClrType, member.Declaration, member.Mapped?.DeclaringType);
    }

    public static string? Why(INavigationBase navigation) =>
        Why(navigation.Name, navigation.ClrType, navigation.Declaration(), navigation.DeclaringType);

    /// <summary>The navigation that a column is the foreign key of, if its class has one.</summary>
    public static INavigation? NavigationOver(this Member member) =>
        member
            .Column?.GetContainingForeignKeys()
            .Select(key => key.DependentToPrincipal)
            .FirstOrDefault(navigation => navigation?.IsShadowProperty() == false);

    public static MemberInfo? Declaration(this INavigationBase navigation) =>
        (MemberInfo?)navigation.PropertyInfo ?? navigation.FieldInfo;

    private static string? Why(string name, Type type, MemberInfo? declaration, ITypeBase? holder)
    {
        if (declaration is not null && !IsPublic(declaration))
        {
            return "it is not public";
        }

        if (
            WithOverrides(declaration, holder)
                .Select(Serializers.WhyNotWritten)
                .FirstOrDefault(why => why is not null) is
            { } ignored
        )
        {
            return ignored;
        }

        var isPassword = declaration
            ?.GetCustomAttributes<DataTypeAttribute>()
            .Any(own => own.DataType == DataType.Password);
        return isPassword == true || SecretNames.Has(name, type) ? "it looks like a secret" : null;
    }

    private static bool IsPublic(MemberInfo? declaration) =>
        declaration is PropertyInfo { GetMethod.IsPublic: true } or FieldInfo { IsPublic: true };

    /// <summary>One field serves all subclasses, so what one of them hides is hidden.</summary>
    private static IEnumerable<MemberInfo> WithOverrides(MemberInfo? declaration, ITypeBase? holder) =>
        declaration is null
            ? []
            : ((holder as IEntityType)?.GetDerivedTypes() ?? [])
                .SelectMany(type => ClrMember.PropertiesOf(type.ClrType))
                .Where(property => property.Name == declaration.Name)
                .Prepend(declaration);
}
