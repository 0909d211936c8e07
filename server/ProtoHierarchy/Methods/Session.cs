using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Querying.Nesting;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods;

/// <summary>One run of a read or a write, for one caller.</summary>
/// <param name="Unit">Its context.</param>
/// <param name="Queries">Runs queries as the caller may see the rows.</param>
/// <param name="IsFlat">Whether the caller speaks flat JSON.</param>
/// <param name="Services">The request's scope.</param>
internal sealed record Session(UnitOfWork Unit, Queries Queries, bool IsFlat, IServiceProvider Services)
{
    public DbContext Context => Unit.Context;

    public CallerAccess Access => Queries.Access;

    public Nester Nester => new(Queries, IsFlat);
}
