using System.Linq.Expressions;
using ProtoHierarchy.Model.Rules;

namespace ProtoHierarchy;

/// <summary>
/// Who may see and change the rows and the fields of one entity. It is a scoped service, so it can take the caller and the
/// request's context. Its members hold on every path to a row, whichever proto, method or relation leads there.
/// </summary>
public abstract class ResourceRules<TEntity> : IRules
    where TEntity : class
{
    /// <summary>
    /// The rows that the caller sees, as a condition that EF can translate. Null for all. Any other row is NOT_FOUND,
    /// and a write that would leave a row so hidden is PERMISSION_DENIED.
    /// </summary>
    public virtual Expression<Func<TEntity, bool>>? Visible => null;

    LambdaExpression? IRules.Visible => Visible;

    /// <summary>Runs once in a call, before any other member. Look up here what <see cref="Visible"/> needs.</summary>
    public virtual Task PrepareAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>Says, once in a call, which fields the caller may not read or write.</summary>
    public virtual void Limit(FieldAccess<TEntity> fields) { }

    /// <summary>
    /// Whether the caller may make this write. It is asked about the row as it was, unless that is new, and about the
    /// row as it would be, unless that is being deleted. False is PERMISSION_DENIED.
    /// </summary>
    public virtual Task<bool> MayWriteAsync(WriteKind kind, TEntity row, CancellationToken cancellationToken) =>
        Task.FromResult(true);

    /// <summary>
    /// Says what is wrong with a row that a create, an update or an action would save, before
    /// <see cref="BeforeSaveAsync"/>. Callers get it in one answer with all else that is wrong.
    /// </summary>
    public virtual Task ValidateAsync(
        RowChange<TEntity> change,
        FieldViolations violations,
        CancellationToken cancellationToken
    ) => Task.CompletedTask;

    /// <summary>
    /// Runs in the write's transaction, once the request's values are in the row. What it changes or adds to the
    /// context is saved too. It runs again if the write does, and can refuse with an <see cref="ApiException"/>.
    /// </summary>
    public virtual Task BeforeSaveAsync(RowChange<TEntity> change, CancellationToken cancellationToken) =>
        Task.CompletedTask;

    /// <summary>Runs once for each row after its write is committed. A fault here is logged, and the call still succeeds.</summary>
    public virtual Task AfterCommitAsync(RowChange<TEntity> change) => Task.CompletedTask;

    List<FieldRule> IRules.Limit()
    {
        var fields = new FieldAccess<TEntity>();
        Limit(fields);
        return fields.Rules;
    }

    Task<bool> IRules.MayWriteAsync(WriteKind kind, object row, CancellationToken cancellationToken) =>
        MayWriteAsync(kind, (TEntity)row, cancellationToken);

    Task IRules.ValidateAsync(
        RowChange<object> change,
        FieldViolations violations,
        CancellationToken cancellationToken
    ) => ValidateAsync(Typed(change), violations, cancellationToken);

    Task IRules.BeforeSaveAsync(RowChange<object> change, CancellationToken cancellationToken) =>
        BeforeSaveAsync(Typed(change), cancellationToken);

    Task IRules.AfterCommitAsync(RowChange<object> change) => AfterCommitAsync(Typed(change));

    private static RowChange<TEntity> Typed(RowChange<object> change) =>
        new(change.Kind, (TEntity)change.Row, (TEntity?)change.Before);
}
