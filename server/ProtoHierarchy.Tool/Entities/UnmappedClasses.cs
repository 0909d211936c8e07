using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy.Tool.Entities;

/// <summary>Finds the subclasses that an application has written and forgotten to map. EF looks for none.</summary>
internal static class UnmappedClasses
{
    public static List<string> Of(IEntityType root, DbContext context, IEnumerable<Type> types) =>
        [
            .. from type in types
            where type is { IsAbstract: false, ContainsGenericParameters: false } && type.IsSubclassOf(root.ClrType)
            where !root.Model.FindEntityTypes(type).Any() && !type.IsDefined(typeof(NotMappedAttribute), inherit: true)
            where (context.GetService<IDesignTimeModel>().Model as IConventionModel)?.IsIgnored(type) != true
            select type.Name,
        ];
}
