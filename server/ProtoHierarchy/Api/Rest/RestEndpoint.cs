using CommunityToolkit.HighPerformance;
using CommunityToolkit.HighPerformance.Buffers;
using Microsoft.AspNetCore.Http;
using ProtoHierarchy.Api.Access;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model.Etags;

namespace ProtoHierarchy.Api.Rest;

/// <summary>The layer around a transcoded endpoint: strict reading before it, and HTTP's manners after it.</summary>
internal sealed class RestEndpoint(RestRoute route, MethodTable methods, RequestDelegate transcoder)
{
    private static readonly byte[] s_emptyObject = [.. "{}"u8];

    public async Task InvokeAsync(HttpContext context)
    {
        var (request, response) = (context.Request, context.Response);
        var call = new RestCall(route) { SendsEvents = ServerSentEvents.AreAsked(route, request) };
        PrivateAnswers.Mark(response);
        try
        {
            CrossSitePosts.Refuse(request);
            var violations = await new RequestBinder(call, request).BindAsync();
            if (violations.Count > 0)
            {
                await ReviewBodyAsync(context, call, violations);
                throw ApiException.Of(violations);
            }
        }
        catch (ApiException error)
        {
            await (RoutingErrors.FindWrongVerb(context) ?? error).WriteAsync(context);
            return;
        }

        // The interceptor passes on the request that was just read, so the transcoder gets nothing to read again.
        context.Features.Set(call);
        request.QueryString = QueryString.Empty;
        request.ContentType = route.Body is null ? null : "application/json";
        if (route.Body is not null)
        {
            request.Body = new MemoryStream(s_emptyObject, writable: false);
        }

        response.Headers.XContentTypeOptions = "nosniff";
        if (route.Method.IsServerStreaming)
        {
            response.OnStarting(() => MarkAsStream(response, call));
            await transcoder(context);
            await EndStreamAsync(context, call);
            return;
        }

        // The answer is held back, since the transcoder would send it with status 200 and no length.
        var wire = response.Body;
        using var held = new ArrayPoolBufferWriter<byte>();
        response.Body = held.AsStream();
        await transcoder(context);
        response.Body = wire;

        if ((call.Error ?? FailedCondition(request, call.Response)) is { } refusal)
        {
            await refusal.WriteAsync(context);
        }
        else if (call.Response is null || SetHeaders(request, response, call.Response, held.WrittenSpan))
        {
            response.ContentLength = held.WrittenCount;
            await response.BodyWriter.WriteAsync(held.WrittenMemory);
        }
    }

    private static async Task EndStreamAsync(HttpContext context, RestCall call)
    {
        if (call.Error is not { } error)
        {
            return;
        }

        if (call.SendsEvents && ServerSentEvents.MustCarry(context, error))
        {
            await ServerSentEvents.WriteErrorAsync(context.Response, error);
        }
        else if (context.Response.HasStarted)
        {
            await context.Response.BodyWriter.WriteAsync((byte[])[.. ErrorWriter.ToJson(error).Span, (byte)'\n']);
        }
        else
        {
            await error.WriteAsync(context);
        }
    }

    private static Task MarkAsStream(HttpResponse response, RestCall call)
    {
        if (response.StatusCode == StatusCodes.Status200OK)
        {
            response.ContentType = call.SendsEvents ? ServerSentEvents.MediaType : "application/x-ndjson";
        }

        return Task.CompletedTask;
    }

    /// <summary>The handler will not run, so the resources in the body are checked here, to list all faults at once.</summary>
    private async Task ReviewBodyAsync(HttpContext context, RestCall call, List<FieldViolation> violations)
    {
        var (caller, path) = (
            Call.CallerOf(context, isFlat: true, context.RequestAborted),
            new FieldPath("", IsFlat: true)
        );
        var body = route.BodyField?.GetValue(call.Request) as IMessage ?? call.Request;
        if (route.BodyField is not null && route.Model.HeldBy(route.BodyField) is { } resource)
        {
            await (
                call.Edit is { } edit
                    ? methods[resource].Reviewer.ReviewAsync(caller, body, edit, violations)
                    : methods[resource].Reviewer.ReviewAsync(caller, new NewRows(body, List: null, path), violations)
            );
            return;
        }

        foreach (var list in route.Body?.Fields ?? [])
        {
            if (list.Descriptor.IsRepeated && route.Model.HeldBy(list) is { } listed)
            {
                var (reviewer, rows) = (methods[listed].Reviewer, new NewRows(body, list, path));
                await (
                    route.EditsItems
                        ? reviewer.ReviewSetValuesAsync(caller, rows, violations)
                        : reviewer.ReviewAsync(caller, rows, violations)
                );
            }
        }
    }

    private ApiException? FailedCondition(HttpRequest request, IMessage? result)
    {
        if (route is not { Verb: "GET", Result: { } resource } || result is null || request.Headers.IfMatch.Count == 0)
        {
            return null;
        }

        return RowEtags.OwnPartOf(resource.EtagOf(result)) switch
        {
            null => ApiException.Of("If-Match", "cannot be checked against a part of this row. Leave out readMask."),
            var own when EntityTags.Matches(request.Headers.IfMatch, own) => null,
            _ => new(ErrorReason.PreconditionFailed, "If-Match is stale."),
        };
    }

    /// <summary>Sets the status and headers of a success, and says whether it has a body.</summary>
    private bool SetHeaders(HttpRequest request, HttpResponse response, IMessage result, ReadOnlySpan<byte> body)
    {
        if (route.Creates)
        {
            var collection = PathValues.CollectionOf(request, route);
            response.StatusCode = StatusCodes.Status201Created;
            response.Headers.Location =
                $"{collection}/{PathValues.Write(route.Result!.Id.Flat.GetText(result) ?? (route.Result.Id.Flat.Scalar!.AcceptsNumber ? "0" : ""))}";
        }

        var tag = route.Result is null ? null : EntityTags.Header(route.Result.EtagOf(result), body);
        response.Headers.ETag = tag;
        var unchanged = route.Verb == "GET" && EntityTags.IsCached(request.Headers.IfNoneMatch, tag);
        if (!unchanged && !route.AnswersNothing)
        {
            return true;
        }

        response.StatusCode = unchanged ? StatusCodes.Status304NotModified : StatusCodes.Status204NoContent;
        response.ContentType = null;
        return false;
    }
}
