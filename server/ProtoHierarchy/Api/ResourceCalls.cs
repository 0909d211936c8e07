using Google.Protobuf.Reflection;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Api;

/// <summary>The standard methods of one resource, from a call's request to its answer.</summary>
internal sealed class ResourceCalls(
    ResourceModel resource,
    ResourceMethods methods,
    RestRoutes routes,
    IChangeCalls? changes
)
{
    /// <summary>Any method but a stream.</summary>
    public Task<IMessage> AnswerAsync(Verb verb, IMessage request, ServerCallContext context, MessageDescriptor output)
    {
        var (read, shape) = (Read(request, context), resource.Flat.Schema.Describe(output));
        return verb.Write is not null ? WriteAsync(verb, read, shape)
            : verb == Verb.List ? ListAsync(read, shape)
            : verb == Verb.Revisions ? ChangesFor(verb).ListRevisionsAsync(read, shape)
            : verb == Verb.Aggregate
                ? methods.Aggregator.AggregateAsync(read.Call.Caller, read.Totals(), GroupsIn(shape))
            : methods.Getter.GetAsync(
                read.Call.Caller,
                read.Id(),
                read.Call.Flag(StandardField.ShowDeleted),
                read.ReadMask()
            );
    }

    public async Task StreamAsync(IMessage request, ServerCallContext context, Func<IMessage, Task> send)
    {
        var read = Read(request, context);
        var (caller, list) = (read.Call.Caller, read.List(isStream: true));
        await (
            HttpMethods.IsHead(read.Call.Http.Request.Method)
                ? methods.Lister.CheckAsync(caller, list)
                : methods.Lister.StreamAsync(caller, list, send)
        );
    }

    public Task WatchAsync(IMessage request, ServerCallContext context, MessageStream events) =>
        ChangesFor(Verb.Watch).WatchAsync(Read(request, context), events);

    public Task<IMessage> ChangeAsync(IMessage request, ServerCallContext context, RowAction action)
    {
        var read = Read(request, context);
        if (read.Call.Field(StandardField.Id) is null)
        {
            throw new InvalidOperationException(
                $"{request.Descriptor.FullName} needs a field id, which names the {resource.Flat.Noun} to change."
            );
        }

        if (!resource.Classes.Any(type => type.ClrType == action.Class))
        {
            throw new InvalidOperationException(
                $"An action of {resource.Name} takes {resource.Root.ClrType.Name} or one of its subclasses, not {action.Class.Name}."
            );
        }

        // With a context of its own a request takes no shortcut, so what the action adds to that context is saved.
        read.Call.Caller.Services.GetService(resource.Options.ContextType);
        return WriteAsync(read.Change(action, context.Method), read.Call, resource.Flat);
    }

    private static FlatField GroupsIn(FlatMessage shape) =>
        shape.Fields.FirstOrDefault(field => field.Descriptor == StandardMethod.GroupsIn(shape.Descriptor))
        ?? throw new InvalidOperationException(
            $"{shape.Descriptor.FullName} needs a repeated field of groups, as the proto tool writes it."
        );

    private async Task<IMessage> WriteAsync(Verb verb, RequestReader read, FlatMessage shape)
    {
        var answer = await WriteAsync(verb.Write!(read), read.Call, shape);
        return verb is { IsPlural: true, AnswersNothing: false }
            ? BatchAnswer.Fit(read.Call, resource, answer)
            : answer;
    }

    private async Task<IMessage> WriteAsync(WriteMethod method, Call call, FlatMessage shape)
    {
        changes?.NoteWrite();
        var (answer, isReplay) = await methods.Writes.RunAsync(call.Caller, method, shape);
        if (isReplay)
        {
            call.Http.Response.Headers["Idempotent-Replayed"] = "true";
        }

        return answer;
    }

    private async Task<IMessage> ListAsync(RequestReader read, FlatMessage shape)
    {
        var page = await methods.Lister.ListAsync(read.Call.Caller, read.List(isStream: false));
        var response = resource.ListIn(shape, page.Messages);
        if (page.NextToken is not null)
        {
            shape.FieldsNamed(StandardField.NextPageToken.Name).Single().SetValue(response, page.NextToken);
        }

        if (page.TotalSize is not null)
        {
            shape.FieldsNamed(StandardField.TotalSize.Name).Single().SetValue(response, page.TotalSize);
        }

        return response;
    }

    private IChangeCalls ChangesFor(Verb verb) =>
        !resource.Options.Store.CanRecord
            ? throw new ApiException(
                ErrorReason.NotSupported,
                "Watches and revisions need SQLite or PostgreSQL, and this server has another store."
            )
        : verb.FindProblem(resource) is { } problem ? throw new InvalidOperationException($"This method {problem}")
        : changes!;

    private RequestReader Read(IMessage request, ServerCallContext context) =>
        new(new Call(resource.Flat.Schema, request, context), resource, routes);
}
