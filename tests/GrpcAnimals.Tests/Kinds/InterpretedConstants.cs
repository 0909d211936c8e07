using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Storage;

#pragma warning disable EF9100, EF1001 // EF may change how it resolves constants.

namespace GrpcAnimals.Tests;

/// <summary>
/// For each query, EF compiles a function for every column's metadata and calls it once. The museum has so many columns
/// and queries that this is much of its tests' time, so here those functions are interpreted.
/// </summary>
internal sealed class InterpretedConstants(
    ShapedQueryCompilingExpressionVisitorDependencies core,
    RelationalShapedQueryCompilingExpressionVisitorDependencies relational,
    RelationalCommandBuilderDependencies commands
) : RelationalLiftableConstantProcessor(core, relational, commands)
{
    private readonly RelationalMaterializerLiftableConstantContext _context = new(core, relational, commands);

    public static DbContextOptionsBuilder AddTo(DbContextOptionsBuilder options) =>
        options.ReplaceService<ILiftableConstantProcessor, RelationalLiftableConstantProcessor, InterpretedConstants>();

    protected override ConstantExpression InlineConstant(LiftableConstantExpression liftableConstant) =>
        liftableConstant.ResolverExpression is Expression<Func<MaterializerLiftableConstantContext, object>> resolver
            ? Expression.Constant(resolver.Compile(preferInterpretation: true)(_context), liftableConstant.Type)
            : base.InlineConstant(liftableConstant);
}
