using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using ProtoHierarchy.Api;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Model;

namespace ProtoHierarchy;

/// <summary>
/// The standard methods of one resource, for a gRPC service to call. Each reads its request by the field names of
/// Google's AIPs, takes a field that the request lacks as unset, and refuses with an <see cref="ApiException"/>.
/// </summary>
public sealed class Resource<TMessage>
    where TMessage : IMessage<TMessage>, new()
{
    private readonly ResourceModel _resource;
    private readonly ResourceMethods _methods;
    private readonly RestRoutes _routes;

    internal Resource(HierarchyModel model, MethodTable methods, RestRoutes routes)
    {
        _resource = model.Find(new TMessage().Descriptor)!;
        (_methods, _routes) = (methods[_resource], routes);
    }

    /// <summary>Creates the request's resource, with any nested in it. Reads <c>request_id</c>.</summary>
    public Task<TMessage> CreateAsync(IMessage request, ServerCallContext context) =>
        CreateAsync<TMessage>(Read(request, context), isBatch: false);

    /// <summary>Creates the request's list of resources, all or none. Reads <c>request_id</c> and <c>ids_only</c>.</summary>
    public Task<TResponse> BatchCreateAsync<TResponse>(IMessage request, ServerCallContext context)
        where TResponse : IMessage<TResponse>, new() => CreateAsync<TResponse>(Read(request, context), isBatch: true);

    /// <summary>Reads one resource in full. Reads <c>id</c> and <c>show_deleted</c>.</summary>
    public async Task<TMessage> GetAsync(IMessage request, ServerCallContext context)
    {
        var read = Read(request, context);
        return (TMessage)await _methods.Getter.GetAsync(read.Caller, read.Get());
    }

    /// <summary>
    /// Lists one page. Reads <c>page_size</c>, <c>page_token</c>, <c>filter</c>, <c>order_by</c>, <c>query</c>,
    /// <c>view</c>, <c>select_subclasses</c>, <c>show_deleted</c>, <c>show_total_size</c>, and any field named like
    /// a foreign key, which confines the list to that parent.
    /// </summary>
    public async Task<TResponse> ListAsync<TResponse>(IMessage request, ServerCallContext context)
        where TResponse : IMessage<TResponse>, new()
    {
        var read = Read(request, context);
        var page = await _methods.Lister.ListAsync(read.Caller, _methods.Lister.Plan(read.List(isStream: false)));

        var response = new TResponse();
        var shape = _resource.Flat.Schema.Describe(response.Descriptor);
        var list = _resource.FieldIn(shape, repeated: true);
        page.Messages.ForEach(message => list.SetValue(response, message));
        if (page.NextToken is not null)
        {
            shape.FieldsNamed("next_page_token").Single().SetValue(response, page.NextToken);
        }

        if (page.TotalSize is not null)
        {
            shape.FieldsNamed("total_size").Single().SetValue(response, page.TotalSize);
        }

        return response;
    }

    /// <summary>Sends every match, in constant memory. Reads the same fields as a list, apart from the page size.</summary>
    public async Task StreamAsync(IMessage request, IServerStreamWriter<TMessage> stream, ServerCallContext context)
    {
        var read = Read(request, context);
        var plan = _methods.Lister.Plan(read.List(isStream: true));
        if (!HttpMethods.IsHead(context.GetHttpContext().Request.Method))
        {
            await _methods.Lister.StreamAsync(read.Caller, plan, message => stream.WriteAsync((TMessage)message));
        }
    }

    /// <summary>Updates the request's resource, found by its id and checked by its etag. Reads <c>update_mask</c>.</summary>
    public async Task<TMessage> UpdateAsync(IMessage request, ServerCallContext context)
    {
        var read = Read(request, context);
        return (TMessage)await _methods.Updater.UpdateAsync(read.Caller, read.Update(_routes));
    }

    /// <summary>Gives the row with this <c>id</c> the class and the set fields of the request's resource.</summary>
    public async Task<TMessage> ReclassifyAsync(IMessage request, ServerCallContext context)
    {
        var read = Read(request, context);
        return (TMessage)await _methods.Reclassifier.ReclassifyAsync(read.Caller, read.Reclassify());
    }

    /// <summary>Deletes one resource, softly if its entity allows. Reads <c>id</c>, <c>etag</c>, <c>purge</c> and <c>force</c>.</summary>
    public Task<Empty> DeleteAsync(IMessage request, ServerCallContext context)
    {
        var read = Read(request, context);
        return _methods.Deleter.DeleteAsync(read.Caller, read.Delete());
    }

    /// <summary>Deletes several, all or none. Reads <c>ids</c>, <c>purge</c> and <c>force</c>.</summary>
    public Task<Empty> BatchDeleteAsync(IMessage request, ServerCallContext context)
    {
        var read = Read(request, context);
        return _methods.Deleter.BatchDeleteAsync(read.Caller, read.BatchDelete());
    }

    /// <summary>Restores a soft-deleted resource. Reads <c>id</c> and <c>etag</c>.</summary>
    public async Task<TMessage> UndeleteAsync(IMessage request, ServerCallContext context)
    {
        var read = Read(request, context);
        return (TMessage)await _methods.Deleter.UndeleteAsync(read.Caller, read.Undelete());
    }

    private RequestReader Read(IMessage request, ServerCallContext context) =>
        new(new Call(_resource.Flat.Schema, request, context), _resource);

    private async Task<TResponse> CreateAsync<TResponse>(RequestReader read, bool isBatch)
        where TResponse : IMessage<TResponse>, new()
    {
        var shape = isBatch ? _resource.Flat.Schema.Describe(new TResponse().Descriptor) : _resource.Flat;
        var (answer, isReplay) = await _methods.Creator.CreateAsync(read.Caller, read.Create(shape));
        if (isReplay)
        {
            read.Call.Http.Response.Headers["Idempotent-Replayed"] = "true";
        }

        return (TResponse)(isBatch ? BatchAnswer.Fit(read.Call, _resource, answer) : answer);
    }
}
