using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Members;

/// <summary>A property or a field that EF maps: a column, a complex property or an owned one.</summary>
internal sealed class MappedMember(IPropertyBase property)
    : Member(property.Name, property.DeclaringType.ClrType, property.ClrType, property)
{
    private readonly PropertyInfo? _setter = ClrMember.FindSetter(property.PropertyInfo);
    private Action<object, object?>? _set;
    private IClrPropertyGetter? _getter;

    public override bool IsNullable { get; } =
        property switch
        {
            IProperty column => column.IsNullable,
            IComplexProperty complex => complex.IsNullable,
            _ => !((INavigation)property).ForeignKey.IsRequiredDependent,
        };

    public override MemberInfo? Declaration => (MemberInfo?)Mapped!.PropertyInfo ?? Mapped!.FieldInfo;

    public override bool CanBeGiven => Column?.IsMadeByStore() != true;

    /// <summary>A read-only field is set by a constructor alone, but the items of a collection in one still change.</summary>
    public override bool CanChange =>
        base.CanChange
        && (_setter is not null || Mapped!.FieldInfo?.IsInitOnly == false || Sequences.CanChangeInPlace(StoredType));

    public override bool IsPrivatelySet { get; } =
        !HasPublicWriter((MemberInfo?)property.PropertyInfo ?? property.FieldInfo);

    public override Type StoredType => _setter?.PropertyType ?? Mapped!.FieldInfo?.FieldType ?? ClrType;

    /// <summary>Whether a query can copy it into a new object. A getter with code of its own may need the rest of that.</summary>
    public bool CanBeCopied => _setter is not null && !HasOwnGetter && (Column is null || Assignments.AreExact(Column));

    /// <summary>Whether its getter does more than give the field that EF fills.</summary>
    public bool MayMask => HasOwnGetter && !GivesField(Mapped!.PropertyInfo!.GetMethod!, Mapped.FieldInfo);

    private bool HasOwnGetter { get; } =
        property.PropertyInfo?.GetMethod?.IsDefined(typeof(CompilerGeneratedAttribute)) == false;

    public override object? GetPublic(Row row) =>
        HasOwnGetter && Owner.IsInstanceOfType(row.Entity)
            ? Mapped!.PropertyInfo!.GetValue(row.Entity, BindingFlags.DoNotWrapExceptions, null, null, null)
            : Get(row);

    public override void Restore(Row row, object? value) => Mapped!.SetAsEfWould(row.Entity, value);

    public override void Set(Row row, object? value)
    {
        // With neither, its constructor has taken the value.
        if (_setter is null)
        {
            Mapped!.FieldInfo?.SetValue(row.Entity, value);
        }
        else
        {
            (_set ??= Setters.Compile(_setter))(row.Entity, value);
        }
    }

    public override Expression Access(Expression row) =>
        Mapped!.PropertyInfo is { } declared ? Expression.Property(AsOwner(row), declared) : base.Access(row);

    protected override object? Read(Row row) => (_getter ??= Mapped!.GetGetter()).GetClrValue(row.Entity);

    /// <summary>Whether its code is <c>ldarg.0; ldfld; ret</c>, or what a debug build makes of that.</summary>
    private static bool GivesField(MethodInfo getter, FieldInfo? field) =>
        getter.GetMethodBody()?.GetILAsByteArray() is var code
        && code is [0x02, 0x7B, _, _, _, _, 0x2A] or [0x00, 0x02, 0x7B, _, _, _, _, 0x0A, 0x2B, 0x00, 0x06, 0x2A]
        && BitConverter.ToInt32(code, code[0] == 0x00 ? 3 : 2) == field?.MetadataToken;
}
