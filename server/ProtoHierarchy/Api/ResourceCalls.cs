using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Api;

/// <summary>The standard methods of one resource, from a call's request to its answer.</summary>
internal sealed class ResourceCalls(ResourceModel resource, ResourceMethods methods, RestRoutes routes)
{
    /// <summary>The answer is the resource, or for a batch a message that lists them.</summary>
    public async Task<IMessage> CreateAsync(IMessage request, ServerCallContext context, MessageDescriptor output)
    {
        var (read, shape) = (Read(request, context), resource.Flat.Schema.Describe(output));
        var (answer, isReplay) = await methods.Creator.CreateAsync(read.Caller, read.Create(shape));
        if (isReplay)
        {
            read.Call.Http.Response.Headers["Idempotent-Replayed"] = "true";
        }

        return shape == resource.Flat ? answer : BatchAnswer.Fit(read.Call, resource, answer);
    }

    public Task<IMessage> GetAsync(IMessage request, ServerCallContext context)
    {
        var read = Read(request, context);
        return methods.Getter.GetAsync(read.Caller, read.Get());
    }

    public async Task<IMessage> ListAsync(IMessage request, ServerCallContext context, MessageDescriptor output)
    {
        var read = Read(request, context);
        var page = await methods.Lister.ListAsync(read.Caller, methods.Lister.Plan(read.List(isStream: false)));

        var shape = resource.Flat.Schema.Describe(output);
        var response = resource.ListIn(shape, page.Messages);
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

    public async Task StreamAsync(IMessage request, ServerCallContext context, Func<IMessage, Task> send)
    {
        var read = Read(request, context);
        var plan = methods.Lister.Plan(read.List(isStream: true));
        if (!HttpMethods.IsHead(context.GetHttpContext().Request.Method))
        {
            await methods.Lister.StreamAsync(read.Caller, plan, send);
        }
    }

    public Task<IMessage> UpdateAsync(IMessage request, ServerCallContext context)
    {
        var read = Read(request, context);
        return methods.Updater.UpdateAsync(read.Caller, read.Update(routes));
    }

    public async Task<IMessage> UpsertAsync(IMessage request, ServerCallContext context, MessageDescriptor output)
    {
        var read = Read(request, context);
        var answer = await methods.Upserter.UpsertAsync(
            read.Caller,
            read.Upsert(resource.Flat.Schema.Describe(output))
        );
        return BatchAnswer.Fit(read.Call, resource, answer);
    }

    public Task<IMessage> ReclassifyAsync(IMessage request, ServerCallContext context)
    {
        var read = Read(request, context);
        return methods.Reclassifier.ReclassifyAsync(read.Caller, read.Reclassify());
    }

    public Task<Empty> DeleteAsync(IMessage request, ServerCallContext context)
    {
        var read = Read(request, context);
        return methods.Deleter.DeleteAsync(read.Caller, read.Delete());
    }

    public Task<Empty> BatchDeleteAsync(IMessage request, ServerCallContext context)
    {
        var read = Read(request, context);
        return methods.Deleter.BatchDeleteAsync(read.Caller, read.BatchDelete());
    }

    public Task<IMessage> UndeleteAsync(IMessage request, ServerCallContext context)
    {
        var read = Read(request, context);
        return methods.Deleter.UndeleteAsync(read.Caller, read.Undelete());
    }

    private RequestReader Read(IMessage request, ServerCallContext context) =>
        new(new Call(resource.Flat.Schema, request, context), resource);
}
