using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Query;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Rules;

namespace ProtoHierarchy.Querying;

/// <summary>What one caller's rules add to a query. Two are equal if they would make the same query.</summary>
internal sealed class RuleConditions(List<RuleConditions.OfResource> all) : IEquatable<RuleConditions>
{
    public static RuleConditions None { get; } = new([]);

    public static async ValueTask<RuleConditions> OfAsync(CallerAccess access, ResourceModel[] ruled)
    {
        var all = new List<OfResource>(ruled.Length);
        foreach (var resource in ruled)
        {
            all.Add(
                new(
                    resource,
                    (await access.RulesOfAsync(resource))!.Visible,
                    resource.Options.LimitsFields ? (await access.FieldsOfAsync(resource)).Exceptions : []
                )
            );
        }

        return new(all);
    }

    public OfResource? this[ResourceModel resource] => all.Find(own => own.Resource == resource);

    private IEnumerable<Expression?> Parts => all.SelectMany(own => own.Exceptions.Prepend(own.Visible).Append(null));

    public RuleConditions Select(Func<LambdaExpression, LambdaExpression> change) =>
        new(
            all.ConvertAll(own => new OfResource(
                own.Resource,
                own.Visible is null ? null : change(own.Visible),
                own.Exceptions.ConvertAll(test => change(test))
            ))
        );

    public bool Equals(RuleConditions? other) =>
        other is not null && Parts.SequenceEqual(other.Parts, ExpressionEqualityComparer.Instance);

    public override bool Equals(object? obj) => Equals(obj as RuleConditions);

    public override int GetHashCode() =>
        Parts
            .OfType<Expression>()
            .Aggregate(0, (hash, part) =>
                HashCode.Combine(hash, ExpressionEqualityComparer.Instance.GetHashCode(part))
            );

    /// <param name="Resource">One that has rules.</param>
    /// <param name="Visible">Null if the caller sees all its rows.</param>
    /// <param name="Exceptions">As <see cref="ResourceAccess.Exceptions"/>.</param>
    internal sealed record OfResource(
        ResourceModel Resource,
        LambdaExpression? Visible,
        List<LambdaExpression> Exceptions
    );
}
