using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Api;
using ProtoHierarchy.Changes.Recording;
using ProtoHierarchy.Changes.Revisions;
using ProtoHierarchy.Changes.Watching;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Changes.Setup;

/// <summary>Answers the watches and the lists of revisions of one context.</summary>
internal sealed class ChangeCalls(IServiceProvider services, Store store) : IChangeCalls, IStartupFilter
{
    private readonly WatchRoom _room = new(store.Source.MostWatches);

    public Task WatchAsync(RequestReader request, MessageStream events) =>
        Watch.RunAsync(request, MethodsFor(request), _room, events);

    public Task<IMessage> ListRevisionsAsync(RequestReader request, FlatMessage shape) =>
        new RevisionLister(request.Resource, MethodsFor(request).Sessions, shape).ListAsync(request);

    public void NoteWrite() => CurrentCaller.FindName();

    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) =>
        store.Database.Changes!.Revised.Count == 0 ? next : app => next(app.Use(CurrentCaller.RunAsync));

    private ResourceMethods MethodsFor(RequestReader request) =>
        services.GetRequiredService<MethodTable>()[request.Resource];
}
