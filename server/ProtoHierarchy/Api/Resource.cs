using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using ProtoHierarchy.Api;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Methods.Requests;

namespace ProtoHierarchy;

/// <summary>
/// The standard methods of one resource, for a gRPC service to call. Each reads its request by the field names of
/// Google's AIPs, takes a field that the request lacks as unset, and refuses with an <see cref="ApiException"/>.
/// </summary>
public sealed class Resource<TMessage>
    where TMessage : IMessage<TMessage>, new()
{
    private static readonly MessageDescriptor s_descriptor = new TMessage().Descriptor;

    private readonly ResourceCalls _calls;

    internal Resource(ResourceCalls calls) => _calls = calls;

    /// <summary>Creates the request's resource, with any nested in it. Reads <c>request_id</c>.</summary>
    public async Task<TMessage> CreateAsync(IMessage request, ServerCallContext context) =>
        (TMessage)await _calls.AnswerAsync(Verb.Create, request, context, s_descriptor);

    /// <summary>Creates the request's list of resources, all or none. Reads <c>request_id</c> and <c>ids_only</c>.</summary>
    public async Task<TResponse> BatchCreateAsync<TResponse>(IMessage request, ServerCallContext context)
        where TResponse : IMessage<TResponse>, new() =>
        (TResponse)await _calls.AnswerAsync(Verb.BatchCreate, request, context, new TResponse().Descriptor);

    /// <summary>Reads one resource. Reads <c>id</c>, <c>read_mask</c> and <c>show_deleted</c>.</summary>
    public async Task<TMessage> GetAsync(IMessage request, ServerCallContext context) =>
        (TMessage)await _calls.AnswerAsync(Verb.Get, request, context, s_descriptor);

    /// <summary>
    /// Lists one page. Reads <c>page_size</c>, <c>page_token</c>, <c>filter</c>, <c>order_by</c>, <c>query</c>,
    /// <c>skip</c>, <c>read_mask</c>, <c>view</c>, <c>select_subclasses</c>, <c>show_deleted</c>, <c>show_total_size</c>,
    /// and any field named like a foreign key, which confines the list to that parent.
    /// </summary>
    public async Task<TResponse> ListAsync<TResponse>(IMessage request, ServerCallContext context)
        where TResponse : IMessage<TResponse>, new() =>
        (TResponse)await _calls.AnswerAsync(Verb.List, request, context, new TResponse().Descriptor);

    /// <summary>Sends every match, in constant memory. Reads the same fields as a list, apart from the page size.</summary>
    public async Task StreamAsync(IMessage request, IServerStreamWriter<TMessage> stream, ServerCallContext context) =>
        await _calls.StreamAsync(request, context, message => stream.WriteAsync((TMessage)message));

    /// <summary>
    /// Counts and sums the rows that a list would give. Reads <c>group_by</c>, <c>measures</c> and <c>time_zone</c>, and
    /// the fields by which a list chooses its rows.
    /// </summary>
    public async Task<TResponse> AggregateAsync<TResponse>(IMessage request, ServerCallContext context)
        where TResponse : IMessage<TResponse>, new() =>
        (TResponse)await _calls.AnswerAsync(Verb.Aggregate, request, context, new TResponse().Descriptor);

    /// <summary>
    /// Sends the matches and then their changes, until the call ends. Reads <c>resume_token</c>, <c>changes_only</c>,
    /// <c>read_mask</c>, and the fields by which a list chooses its rows. It needs ProtoHierarchy.Changes.
    /// </summary>
    public Task WatchAsync<TEvent>(IMessage request, IServerStreamWriter<TEvent> stream, ServerCallContext context)
        where TEvent : IMessage<TEvent>, new() =>
        _calls.WatchAsync(request, context, MessageStream.Of(stream, new TEvent().Descriptor));

    /// <summary>
    /// Lists who changed one resource, newest first. Reads <c>id</c>, <c>page_size</c>, <c>page_token</c> and
    /// <c>show_deleted</c>. It needs ProtoHierarchy.Changes.
    /// </summary>
    public async Task<TResponse> ListRevisionsAsync<TResponse>(IMessage request, ServerCallContext context)
        where TResponse : IMessage<TResponse>, new() =>
        (TResponse)await _calls.AnswerAsync(Verb.Revisions, request, context, new TResponse().Descriptor);

    /// <summary>Updates the request's list of resources, all or none. Reads <c>update_mask</c>, <c>request_id</c> and <c>ids_only</c>.</summary>
    public async Task<TResponse> BatchUpdateAsync<TResponse>(IMessage request, ServerCallContext context)
        where TResponse : IMessage<TResponse>, new() =>
        (TResponse)await _calls.AnswerAsync(Verb.BatchUpdate, request, context, new TResponse().Descriptor);

    /// <summary>Updates the request's resource, found by its id and checked by its etag. Reads <c>update_mask</c>.</summary>
    public async Task<TMessage> UpdateAsync(IMessage request, ServerCallContext context) =>
        (TMessage)await _calls.AnswerAsync(Verb.Update, request, context, s_descriptor);

    /// <summary>
    /// Creates or changes the request's list of resources, all or none, matched by their unique field. Reads
    /// <c>update_mask</c> and <c>ids_only</c>.
    /// </summary>
    public async Task<TResponse> BatchUpsertAsync<TResponse>(IMessage request, ServerCallContext context)
        where TResponse : IMessage<TResponse>, new() =>
        (TResponse)await _calls.AnswerAsync(Verb.BatchUpsert, request, context, new TResponse().Descriptor);

    /// <summary>Gives the row with this <c>id</c> the class and the set fields of the request's resource.</summary>
    public async Task<TMessage> ReclassifyAsync(IMessage request, ServerCallContext context) =>
        (TMessage)await _calls.AnswerAsync(Verb.Reclassify, request, context, s_descriptor);

    /// <summary>Deletes one resource, softly if its entity allows. Reads <c>id</c>, <c>etag</c>, <c>purge</c> and <c>force</c>.</summary>
    public async Task<Empty> DeleteAsync(IMessage request, ServerCallContext context) =>
        (Empty)await _calls.AnswerAsync(Verb.Delete, request, context, Empty.Descriptor);

    /// <summary>Deletes several, all or none. Reads <c>ids</c>, <c>purge</c> and <c>force</c>.</summary>
    public async Task<Empty> BatchDeleteAsync(IMessage request, ServerCallContext context) =>
        (Empty)await _calls.AnswerAsync(Verb.BatchDelete, request, context, Empty.Descriptor);

    /// <summary>Restores a soft-deleted resource. Reads <c>id</c> and <c>etag</c>.</summary>
    public async Task<TMessage> UndeleteAsync(IMessage request, ServerCallContext context) =>
        (TMessage)await _calls.AnswerAsync(Verb.Undelete, request, context, s_descriptor);

    /// <summary>
    /// Runs an action of your own on one resource, as an update: under its lock, rules and validation. Reads <c>id</c>,
    /// <c>etag</c> and <c>request_id</c>. The navigations that the action's code reads are loaded, and what it adds to
    /// the request's context is saved too. It runs again if the write does.
    /// </summary>
    /// <typeparam name="TEntity">The entity class. With a subclass, a row of another is INVALID_STATE.</typeparam>
    public Task<TMessage> ChangeAsync<TEntity>(IMessage request, ServerCallContext context, Action<TEntity> change)
        where TEntity : class => ChangeAsync(request, context, new(typeof(TEntity), change.Method, entity =>
            {
                change((TEntity)entity);
                return Task.CompletedTask;
            }));

    /// <inheritdoc cref="ChangeAsync{TEntity}(IMessage, ServerCallContext, Action{TEntity})"/>
    public Task<TMessage> ChangeAsync<TEntity>(IMessage request, ServerCallContext context, Func<TEntity, Task> change)
        where TEntity : class =>
        ChangeAsync(request, context, new(typeof(TEntity), change.Method, entity => change((TEntity)entity)));

    private async Task<TMessage> ChangeAsync(IMessage request, ServerCallContext context, RowAction action) =>
        (TMessage)await _calls.ChangeAsync(request, context, action);
}
