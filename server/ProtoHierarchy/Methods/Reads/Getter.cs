using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Querying.Nesting;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods.Reads;

/// <summary>Get.</summary>
internal sealed class Getter(ResourceModel resource, Sessions sessions)
{
    public Task<IMessage> GetAsync(Caller caller, RowId id, bool showDeleted, Sent<IList<string>> mask) =>
        sessions.ReadAsync(caller, async session =>
        {
            var violations = new List<FieldViolation>();
            var wanted = await ReadMask.ReadAsync(resource, mask, session.Access, violations) ?? resource.Full;
            violations.ThrowIfAny();

            var access = await session.Access.FieldsOfAsync(resource);
            var selection = await session.Queries.JoinedAsync(resource, wanted);
            return await Snapshots.RunAsync(
                session.Unit,
                async _ =>
                {
                    var row = await session.Queries.GetAsync(resource, id, showDeleted, selection: selection);
                    var shown = Shown.Of(access, row, selection);
                    await (
                        selection.NeedsMore
                            ? session.Nester.NestAsync(resource, [shown], selection)
                            : Task.CompletedTask
                    );
                    return shown.Message;
                },
                selection.IsOneQuery
            );
        });
}
