using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods;

/// <summary>Tells beforehand what the rules would refuse a caller, so that a page need not offer it.</summary>
internal sealed class Previewer(ResourceModel resource, Sessions sessions)
{
    /// <param name="caller">One who may get the row.</param>
    /// <param name="id">With none, only what holds for all rows is told.</param>
    public Task<Refusals> PreviewAsync(Caller caller, RowId? id) => sessions.ReadAsync(caller, async session =>
        {
            var access = await session.Access.FieldsOfAsync(resource);
            if (id is null || await session.Access.RulesOfAsync(resource) is not { } rules)
            {
                return new Refusals(access, access.Limits.FindAll(limit => limit.Exception is null), []);
            }

            var row = await session.Queries.GetAsync(resource, id, withDeleted: true, tracked: true);
            await new RowLoader(session, new(new([]))).CompleteAsync(resource, [row]);
            await session.Queries.ReadExceptionsAsync(resource, [row]);
            var refused = new List<WriteKind>();
            foreach (var kind in new[] { WriteKind.Update, WriteKind.Delete, WriteKind.Undelete, WriteKind.Purge })
            {
                if (!await rules.MayWriteAsync(kind, row.Entity, session.Unit.CancellationToken))
                {
                    refused.Add(kind);
                }
            }

            return new(access, access.Limits.FindAll(limit => limit.HoldsWith(row.ExceptionsMet)), refused);
        });
}

/// <param name="Access">All limits of the caller's.</param>
/// <param name="Limits">Those that hold for the row, or for every row.</param>
/// <param name="Writes">What the caller may not do to the row.</param>
internal sealed record Refusals(ResourceAccess Access, List<FieldLimit> Limits, List<WriteKind> Writes);
