using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods;

/// <summary>Get.</summary>
internal sealed class Getter(ResourceModel resource, WorkStarter starter)
{
    public Task<IMessage> GetAsync(Caller caller, GetRequest get) =>
        starter.ReadAsync(caller, isOneQuery: !resource.Nests, async work =>
        {
            var row = await work.Queries.GetAsync(resource, get.Id, get.ShowDeleted);
            return (await work.Nester.ToFullMessagesAsync(resource, [row]))[0];
        });
}
