using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Model.Exposure;

/// <summary>Knows the users of ASP.NET Core Identity by the name of their base class.</summary>
internal static class IdentityUsers
{
    public static bool Include(Type type) => BaseOf(type) is not null;

    /// <summary>Whether a member is Identity's, even if the application overrides it.</summary>
    public static bool Owns(Member member) => BaseOf(member.Owner)?.GetProperty(member.Name) is not null;

    private static Type? BaseOf(Type? type) =>
        type is null or { Name: "IdentityUser`1", Namespace: "Microsoft.AspNetCore.Identity" }
            ? type
            : BaseOf(type.BaseType);
}
