using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods;

/// <summary>Get.</summary>
internal sealed class Getter(ResourceModel resource, Sessions sessions)
{
    public Task<IMessage> GetAsync(Caller caller, RowId id, bool showDeleted) =>
        sessions.ReadAsync(caller, isOneQuery: !resource.Nests, async session =>
        {
            var row = await session.Queries.GetAsync(resource, id, showDeleted);
            return (await session.Nester.ToFullMessagesAsync(resource, [row]))[0];
        });
}
