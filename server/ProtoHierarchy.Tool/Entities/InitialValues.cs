using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Tool.Entities;

/// <summary>What constructors and initializers give a member.</summary>
internal static class InitialValues
{
    /// <summary>Its value in a new object of each class that has it, and that can be made outside a request.</summary>
    public static IEnumerable<object?> Of(Member member, ITypeBase? holder)
    {
        var classes = holder is IEntityType entity
            ? entity.GetConcreteDerivedTypesInclusive().Select(type => new Factory(type.ClrType, type))
            : [new Factory(holder?.ClrType ?? member.Owner, holder)];
        return classes.Where(factory => factory.CanCreate).SelectMany(factory => In(factory, member));
    }

    private static object?[] In(Factory factory, Member member)
    {
        try
        {
            return
            [
                factory.ParameterOf(member) is { } bound ? bound.Default : member.Get(factory.CreateBlank(like: null)),
            ];
        }
        catch (Exception)
        {
            // The application's own code threw, perhaps in a class that is not served.
            return [];
        }
    }
}
