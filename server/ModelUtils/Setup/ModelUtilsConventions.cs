using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Metadata.Builders;
using Microsoft.EntityFrameworkCore.Metadata.Conventions;
using Microsoft.EntityFrameworkCore.Metadata.Conventions.Infrastructure;

namespace ModelUtils;

/// <summary>The part of soft delete that needs the finished model: its filter, and no cascades.</summary>
internal sealed class ModelUtilsConventions
    : IConventionSetPlugin,
        IModelInitializedConvention,
        IModelFinalizingConvention
{
    public ConventionSet ModifyConventions(ConventionSet conventionSet)
    {
        conventionSet.Add(this);
        return conventionSet;
    }

    public void ProcessModelInitialized(
        IConventionModelBuilder modelBuilder,
        IConventionContext<IConventionModelBuilder> context
    ) => modelBuilder.HasAnnotation(Roles.Enabled, true);

    public void ProcessModelFinalizing(
        IConventionModelBuilder modelBuilder,
        IConventionContext<IConventionModelBuilder> context
    )
    {
        foreach (var root in modelBuilder.Metadata.GetEntityTypes().Where(type => type.BaseType is null))
        {
            var row = Expression.Parameter(root.ClrType, "row");
            var conditions = root.GetDerivedTypesInclusive()
                .SelectMany(type => type.GetDeclaredProperties())
                .Where(property => property.Is(Roles.Deleted))
                .Select(property => IsLive(row, property))
                .ToList();
            if (conditions.Count == 0)
            {
                continue;
            }

            var filter = Expression.Lambda(conditions.Aggregate(Expression.AndAlso), row);
            root.Builder.HasQueryFilter(SoftDelete.FilterName, filter);

            // EF would delete or detach tracked dependents on Remove, though their principal stays.
            var references = root.GetDerivedTypesInclusive().SelectMany(type => type.GetReferencingForeignKeys());
            foreach (var key in references.Where(key => !key.IsOwnership && !key.IsBaseLinking()).ToList())
            {
                key.Builder.OnDelete(DeleteBehavior.ClientNoAction);
            }
        }
    }

    private static BinaryExpression IsLive(ParameterExpression row, IReadOnlyProperty deleteTime)
    {
        var owner = deleteTime.DeclaringType.ClrType;
        var typed = owner == row.Type ? (Expression)row : Expression.Convert(row, owner);
        var unset = Expression.Equal(
            Expression.Property(typed, deleteTime.PropertyInfo!),
            Expression.Constant(null, typeof(DateTime?))
        );
        return owner == row.Type ? unset : Expression.OrElse(Expression.Not(Expression.TypeIs(row, owner)), unset);
    }
}
