using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy;

/// <summary>
/// The standard methods of one resource, for a gRPC service to call. Each reads its request by the field names of
/// Google's AIPs, takes a field that the request lacks as unset, and refuses with an <see cref="ApiException"/>.
/// </summary>
public sealed class Resource<TMessage>
    where TMessage : IMessage<TMessage>, new()
{
    private readonly FlatSchema _schema;
    private readonly Getter _getter;
    private readonly Lister _lister;
    private readonly Creator _creator;
    private readonly Updater _updater;
    private readonly Reclassifier _reclassifier;
    private readonly Deleter _deleter;

    internal Resource(IServiceProvider services)
    {
        var model = services.GetRequiredService<HierarchyModel>();
        var resource = model.Find(new TMessage().Descriptor)!;
        T Create<T>() => ActivatorUtilities.CreateInstance<T>(services, resource);

        _schema = model.Schema;
        (_getter, _lister, _creator) = (Create<Getter>(), Create<Lister>(), Create<Creator>());
        (_updater, _reclassifier, _deleter) = (Create<Updater>(), Create<Reclassifier>(), Create<Deleter>());
    }

    /// <summary>Creates the request's resource, with any nested in it. Reads <c>request_id</c>.</summary>
    public Task<TMessage> CreateAsync(IMessage request, ServerCallContext context) =>
        _creator.CreateAsync<TMessage>(new(_schema, request, context));

    /// <summary>Creates the request's list of resources, all or none. Reads <c>request_id</c>.</summary>
    public Task<TResponse> BatchCreateAsync<TResponse>(IMessage request, ServerCallContext context)
        where TResponse : IMessage<TResponse>, new() =>
        _creator.BatchCreateAsync<TResponse>(new(_schema, request, context));

    /// <summary>Reads one resource in full. Reads <c>id</c> and <c>show_deleted</c>.</summary>
    public async Task<TMessage> GetAsync(IMessage request, ServerCallContext context) =>
        (TMessage)await _getter.GetAsync(new(_schema, request, context));

    /// <summary>
    /// Lists one page. Reads <c>page_size</c>, <c>page_token</c>, <c>filter</c>, <c>order_by</c>, <c>query</c>,
    /// <c>view</c>, <c>select_subclasses</c>, <c>show_deleted</c>, <c>show_total_size</c>, and any field named like
    /// a foreign key, which confines the list to that parent.
    /// </summary>
    public async Task<TResponse> ListAsync<TResponse>(IMessage request, ServerCallContext context)
        where TResponse : IMessage<TResponse>, new()
    {
        var response = new TResponse();
        await _lister.ListAsync(new(_schema, request, context), response);
        return response;
    }

    /// <summary>Sends every match, in constant memory. Reads the same fields as a list, apart from the page size.</summary>
    public Task StreamAsync(IMessage request, IServerStreamWriter<TMessage> stream, ServerCallContext context) =>
        _lister.StreamAsync(new(_schema, request, context), stream);

    /// <summary>Updates the request's resource, found by its id and checked by its etag. Reads <c>update_mask</c>.</summary>
    public async Task<TMessage> UpdateAsync(IMessage request, ServerCallContext context) =>
        (TMessage)await _updater.UpdateAsync(new(_schema, request, context));

    /// <summary>Gives the row with this <c>id</c> the class and the set fields of the request's resource.</summary>
    public async Task<TMessage> ReclassifyAsync(IMessage request, ServerCallContext context) =>
        (TMessage)await _reclassifier.ReclassifyAsync(new(_schema, request, context));

    /// <summary>Deletes one resource, softly if its entity allows. Reads <c>id</c>, <c>etag</c>, <c>purge</c> and <c>force</c>.</summary>
    public Task<Empty> DeleteAsync(IMessage request, ServerCallContext context) =>
        _deleter.DeleteAsync(new(_schema, request, context));

    /// <summary>Deletes several, all or none. Reads <c>ids</c>, <c>purge</c> and <c>force</c>.</summary>
    public Task<Empty> BatchDeleteAsync(IMessage request, ServerCallContext context) =>
        _deleter.BatchDeleteAsync(new(_schema, request, context));

    /// <summary>Restores a soft-deleted resource. Reads <c>id</c> and <c>etag</c>.</summary>
    public async Task<TMessage> UndeleteAsync(IMessage request, ServerCallContext context) =>
        (TMessage)await _deleter.UndeleteAsync(new(_schema, request, context));
}
