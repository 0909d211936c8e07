using System.Linq.Expressions;
using System.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;

namespace ProtoHierarchy.Model.Members;

/// <summary>A place in an entity or a value object where a field's value is kept. Each kind of place is a subclass.</summary>
internal abstract class Member(string name, Type owner, Type clrType, IPropertyBase? mapped = null)
{
    public string Name { get; } = name;

    /// <summary>The class that has it.</summary>
    public Type Owner { get; } = owner;

    public Type ClrType { get; } = clrType;

    public abstract bool IsNullable { get; }

    /// <summary>What EF knows it as, if anything.</summary>
    public IPropertyBase? Mapped { get; } = mapped;

    public IProperty? Column { get; } = mapped as IProperty;

    /// <summary>The properties of its own class that a write to it changes.</summary>
    public virtual IReadOnlyList<IProperty> Columns => Column is { } column ? [column] : [];

    /// <summary>What carries its attributes, and what the options of a resource name it by.</summary>
    public virtual MemberInfo? Declaration => null;

    /// <summary>Whether a new object can be given a value for it.</summary>
    public virtual bool CanBeGiven => true;

    /// <summary>Whether that value can change later.</summary>
    public virtual bool CanChange => CanBeGiven && Column?.GetAfterSaveBehavior() is null or PropertySaveBehavior.Save;

    /// <summary>Whether only its own class's code can give it another value.</summary>
    public virtual bool IsPrivatelySet => false;

    /// <summary>The type that <see cref="Set"/> takes. A backing field's may be narrower than its property's.</summary>
    public virtual Type StoredType => ClrType;

    public static Member Of(IPropertyBase property) =>
        property is IProperty column && (column.IsShadowProperty() || column.IsIndexerProperty())
            ? new ShadowMember(column)
            : new MappedMember(property);

    /// <summary>The value, or null if the row is of a class without this member.</summary>
    public object? Get(Row row) => Owner.IsInstanceOfType(row.Entity) ? Read(row) : null;

    /// <summary>The same as the application's code would see it, through a getter that may mask it.</summary>
    public virtual object? GetPublic(Row row) => Get(row);

    public abstract void Set(Row row, object? value);

    /// <summary>Gives a new object a stored value, as EF would in a read: no setter that hashes or checks runs again.</summary>
    public virtual void Restore(Row row, object? value) => Set(row, value);

    /// <summary>The member of a row in a query. It has a meaning only where <see cref="WhenOwner"/> holds.</summary>
    public virtual Expression Access(Expression row) =>
        Expression.Call(typeof(EF), nameof(EF.Property), [ClrType], AsOwner(row), Expression.Constant(Name));

    /// <summary>Adds to a condition that the row is of a class that has this member.</summary>
    public Expression WhenOwner(Expression row, Expression condition) =>
        Owner.IsAssignableFrom(row.Type) ? condition : Expression.AndAlso(Expression.TypeIs(row, Owner), condition);

    public bool Is(MemberInfo declaration) => Declaration?.HasSameMetadataDefinitionAs(declaration) == true;

    /// <summary>Whether any code can change it: by a setter, or by adding to its collection.</summary>
    public static bool HasPublicWriter(MemberInfo? declaration) =>
        declaration switch
        {
            PropertyInfo property => ClrMember.FindSetter(property)?.SetMethod!.IsPublic == true
                || (property.GetMethod?.IsPublic == true && Sequences.CanChangeInPlace(property.PropertyType)),
            FieldInfo { IsPublic: true } field => !field.IsInitOnly || Sequences.CanChangeInPlace(field.FieldType),
            _ => false,
        };

    protected abstract object? Read(Row row);

    protected Expression AsOwner(Expression row) =>
        Owner.IsAssignableFrom(row.Type) ? row : Expression.Convert(row, Owner);
}
