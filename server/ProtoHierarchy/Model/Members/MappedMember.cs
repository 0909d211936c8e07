using System.Linq.Expressions;
using System.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Members;

/// <summary>A property or a field that EF maps: a column, a complex property or an owned one.</summary>
internal sealed class MappedMember(IPropertyBase property)
    : Member(property.Name, property.DeclaringType.ClrType, property.ClrType)
{
    private readonly PropertyInfo? _setter = ClrMember.FindSetter(property.PropertyInfo);
    private Action<object, object?>? _set;

    public override bool IsNullable =>
        property switch
        {
            IProperty column => column.IsNullable,
            IComplexProperty complex => complex.IsNullable,
            _ => !((INavigation)property).ForeignKey.IsRequiredDependent,
        };

    public override IPropertyBase Mapped => property;

    public override MemberInfo? Declaration => (MemberInfo?)property.PropertyInfo ?? property.FieldInfo;

    public override bool CanBeGiven => Column?.IsMadeByStore() != true;

    /// <summary>A read-only field is set by a constructor alone, but the items of a collection in one still change.</summary>
    public override bool CanChange =>
        base.CanChange && (_setter is not null || property.FieldInfo?.IsInitOnly == false || HoldsChangingItems);

    public override Type StoredType => _setter?.PropertyType ?? property.FieldInfo?.FieldType ?? ClrType;

    /// <summary>Whether a query can copy it into a new object.</summary>
    public bool CanBeCopied => _setter is not null && (Column is null || Assignments.AreExact(Column));

    private bool HoldsChangingItems =>
        !StoredType.IsArray
        && StoredType.GetInterfaces().Append(StoredType).Any(type => type.Name == typeof(ICollection<>).Name);

    public override void Set(Row row, object? value)
    {
        // With neither, its constructor has taken the value.
        if (_setter is null)
        {
            property.FieldInfo?.SetValue(row.Entity, value);
        }
        else
        {
            (_set ??= ClrMember.Compile(_setter))(row.Entity, value);
        }
    }

    public override Expression Access(Expression row) =>
        property.PropertyInfo is { } declared ? Expression.Property(AsOwner(row), declared) : base.Access(row);

    protected override object? Read(Row row) => property.GetGetter().GetClrValue(row.Entity);
}
