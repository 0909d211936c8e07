using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Members;

/// <summary>A property that only EF's model has, as the foreign key of a bare navigation is.</summary>
internal sealed class ShadowMember(IProperty property)
    : Member(property.Name, property.DeclaringType.ClrType, property.ClrType, property)
{
    public override bool IsNullable => Column!.IsNullable;

    public override bool CanBeGiven => !Column!.IsMadeByStore();

    public override void Set(Row row, object? value) => row.SetShadow(Column!, value);

    protected override object? Read(Row row) => row.GetShadow(Column!);
}
