using System.Linq.Expressions;

namespace ProtoHierarchy.Model.Rules;

/// <summary>Any <see cref="ResourceRules{TEntity}"/>, for code that knows the entity class only at run time.</summary>
internal interface IRules
{
    LambdaExpression? Visible { get; }

    Task PrepareAsync(CancellationToken cancellationToken);

    List<FieldRule> Limit();

    Task<bool> MayWriteAsync(WriteKind kind, object row, CancellationToken cancellationToken);

    Task ValidateAsync(RowChange<object> change, FieldViolations violations, CancellationToken cancellationToken);

    Task BeforeSaveAsync(RowChange<object> change, CancellationToken cancellationToken);

    Task AfterCommitAsync(RowChange<object> change);
}
