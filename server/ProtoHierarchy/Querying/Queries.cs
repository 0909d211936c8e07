using System.Data.Common;
using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Querying;

/// <summary>Runs the queries of one unit of work, as its caller may see the rows.</summary>
internal sealed class Queries(UnitOfWork work, Catalog catalog, CallerAccess access)
{
    public Dialect Dialect => catalog.Dialect;

    public HierarchyModel Model => catalog.Model;

    public UnitOfWork Unit => work;

    public CallerAccess Access => access;

    public DbContext Context => work.Context;

    public CancellationToken CancellationToken => work.CancellationToken;

    /// <summary>The rows of any entity type that the caller may see.</summary>
    public Expression VisibleRowsOf(IEntityType type) =>
        catalog.Model.Ruling(type).FirstOrDefault() is { } resource
            ? resource.Visible().OfType(type.ClrType)
            : type.All();

    /// <param name="shape">Names the query. It must differ wherever <paramref name="build"/> would.</param>
    /// <param name="arguments">Its values.</param>
    /// <param name="build">Makes a query for objects, from an expression for each value.</param>
    /// <param name="mayCompile">False if .NET works out a part of it anew for each call.</param>
    public IAsyncEnumerable<object> Run(
        string shape,
        QueryArguments arguments,
        Func<Expression[], Expression> build,
        bool mayCompile = true
    )
    {
        var found = catalog.Cache.Find(
            Context,
            shape,
            arguments,
            mayCompile ? values => catalog.BinderOf(build(values)) : null
        );
        return found is { Ruled: [_, ..] ruled }
            ? RunUnderRulesAsync(ruled, shape, arguments, build, CancellationToken)
            : found.Query?.Invoke(Context, arguments.Values)
                ?? RunUncompiledAsync(build(arguments.Captured()), CancellationToken);
    }

    public async Task<long> CountAsync(Expression query) =>
        await Provider.ExecuteAsync<Task<long>>(
            (await BindAsync(query)).Apply(nameof(Queryable.LongCount)),
            CancellationToken
        );

    public async Task<bool> AnyAsync(Expression query) =>
        await Provider.ExecuteAsync<Task<bool>>(
            (await BindAsync(query)).Apply(nameof(Queryable.Any)),
            CancellationToken
        );

    /// <summary>Runs a query to its end, without compiling it.</summary>
    public ValueTask<List<object>> ListAsync(Expression query) =>
        RunUncompiledAsync(query, CancellationToken).ToListAsync(CancellationToken);

    /// <summary>The SQL that a query would send, with its values.</summary>
    public async ValueTask<DbCommand> CommandOfAsync(Expression query) =>
        Provider.CreateQuery(await BindAsync(query)).CreateDbCommand();

    private IAsyncQueryProvider Provider => work.Context.GetService<IAsyncQueryProvider>();

    private async IAsyncEnumerable<object> RunUnderRulesAsync(
        ResourceModel[] ruled,
        string shape,
        QueryArguments arguments,
        Func<Expression[], Expression> build,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var conditions = await RuleConditions.OfAsync(access, ruled);
        var rows = catalog.Cache.TryRun(
            Context,
            shape,
            arguments,
            values => catalog.BinderOf(build(values)),
            conditions
        ) ?? RunUncompiledAsync(build(arguments.Captured()), cancellationToken);
        await foreach (var row in rows.WithCancellation(cancellationToken))
        {
            yield return row;
        }
    }

    private async IAsyncEnumerable<object> RunUncompiledAsync(
        Expression query,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var rows = (IAsyncEnumerable<object>)Provider.CreateQuery(await BindAsync(query));
        await foreach (var row in rows.WithCancellation(cancellationToken))
        {
            yield return row;
        }
    }

    private async ValueTask<Expression> BindAsync(Expression query)
    {
        var binder = catalog.BinderOf(query);
        return binder.Bind(Context.Model, await RuleConditions.OfAsync(access, binder.FindRuled()), Provider);
    }
}
