using System.Linq.Expressions;
using ProtoHierarchy.Model.Rules;

namespace ProtoHierarchy;

/// <summary>
/// Which fields one caller may not read or write. Name a property, a part of a value object, or a navigation. For a
/// subclass, give the lambda that type: <c>(Bug bug) => bug.Trace</c>.
/// </summary>
public sealed class FieldAccess<TEntity>
    where TEntity : class
{
    internal FieldAccess() { }

    internal List<FieldRule> Rules { get; } = [];

    /// <summary>
    /// Leaves a field out of every answer. A read or a write that names it is PERMISSION_DENIED, and a PUT keeps it.
    /// A relation is hidden from both its ends.
    /// </summary>
    /// <param name="property">The field's.</param>
    /// <param name="unless">
    /// The rows in which it is not hidden, as a condition that EF can translate. A filter or an order may then name the
    /// field, and finds it unset in the other rows.
    /// </param>
    public FieldAccess<TEntity> Hide(
        Expression<Func<TEntity, object?>> property,
        Expression<Func<TEntity, bool>>? unless = null
    ) => Hide<TEntity>(property, unless);

    /// <summary>The same, in the rows of one subclass.</summary>
    public FieldAccess<TEntity> Hide<TSubclass>(
        Expression<Func<TSubclass, object?>> property,
        Expression<Func<TSubclass, bool>>? unless = null
    )
        where TSubclass : TEntity
    {
        Rules.Add(new(FieldName.Of(property), Hides: true, unless));
        return this;
    }

    /// <summary>
    /// Lets the caller read a field, and send it back as it was read. Any other value, in a create too, is
    /// PERMISSION_DENIED, and a PUT keeps it.
    /// </summary>
    /// <param name="property">The field's.</param>
    /// <param name="unless">The rows in which it can be written, as a condition that EF can translate.</param>
    public FieldAccess<TEntity> ReadOnly(
        Expression<Func<TEntity, object?>> property,
        Expression<Func<TEntity, bool>>? unless = null
    ) => ReadOnly<TEntity>(property, unless);

    /// <summary>The same, in the rows of one subclass.</summary>
    public FieldAccess<TEntity> ReadOnly<TSubclass>(
        Expression<Func<TSubclass, object?>> property,
        Expression<Func<TSubclass, bool>>? unless = null
    )
        where TSubclass : TEntity
    {
        Rules.Add(new(FieldName.Of(property), Hides: false, unless));
        return this;
    }
}
