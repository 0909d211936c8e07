using System.Collections;
using System.Globalization;
using Google.Protobuf.WellKnownTypes;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api;

/// <summary>Turns a call into the typed request of a method. Verbs and headers mean nothing beyond this point.</summary>
internal readonly struct RequestReader(Call call, ResourceModel resource)
{
    public const string IdHeader = "Idempotency-Key";

    public Call Call => call;

    public Caller Caller => call.Caller;

    public GetRequest Get() => new(Id(), call.Flag("show_deleted"));

    public ListRequest List(bool isStream) =>
        new()
        {
            Parents = Parents(),
            Query = call.Sent("query", ""),
            Filter = call.Sent("filter", ""),
            OrderBy = call.Sent("order_by", ""),
            PageToken = call.Sent("page_token", ""),
            PageSize = call.Sent("page_size", 0),
            View = new(call.Field("view")?.GetText(call.Request), call.NameOf("view")),

            // With no way to ask for the FULL view, a list has it.
            DefaultView = isStream || call.Field("view") is null ? resource.Full : resource.Basic,
            SelectSubclasses = call.Sent<IEnumerable<string>>("select_subclasses", []),
            ShowDeleted = call.Flag("show_deleted"),
            ShowTotalSize = call.Flag("show_total_size"),
        };

    /// <param name="answer">The resource, or for a batch the message that lists them.</param>
    public CreateRequest Create(FlatMessage answer)
    {
        if (answer != resource.Flat)
        {
            return new(new(call.Request, resource.FieldIn(call.Shape, repeated: true), call.Path), Identity(), answer);
        }

        var (message, path) = Body();
        return new(new(message, List: null, path), Identity(), answer);
    }

    public UpdateRequest Update(RestRoutes routes)
    {
        var (changes, updated) = (Changes(), resource);
        var prefix = changes.Path.IsFlat ? call.Http.Request.PathBase.ToUriComponent() : null;
        var id = KeyOf(resource.Key.Flat.GetValue(changes.Message), changes.Path.Of(resource.Key.Flat));
        return new(id, Preconditions(resource.Etag?.Flat.GetValue(changes.Message)), changes)
        {
            HowToReclassify = () => routes.HowToReclassify(updated, id, prefix),
        };
    }

    public UpdateRequest Reclassify()
    {
        var (id, changes) = (Id(), Changes());
        if (resource.Key.Flat.GetText(changes.Message) is { } inBody && !id.Equals(resource.Key.Parse(inBody).Value))
        {
            throw ApiException.Of(changes.Path.Of(resource.Key.Flat), "differs from the request's id.");
        }

        return new(id, Preconditions(resource.Etag?.Flat.GetValue(changes.Message)), changes);
    }

    public DeleteRequest Delete() => new(Id(), Preconditions(call.Value("etag")), Removal());

    public UndeleteRequest Undelete() => new(Id(), Preconditions(call.Value("etag")));

    public BatchDeleteRequest BatchDelete()
    {
        var (sent, at) = call.Sent<IList>("ids", Array.Empty<object>());
        if (sent.Count > Limits.BatchSize)
        {
            throw ApiException.Of(at, $"has {sent.Count} items, and the most is {Limits.BatchSize}.");
        }

        var ids = new List<object>(sent.Count);
        foreach (var id in sent)
        {
            ids.Add(KeyOf(id, $"{at}[{ids.Count}]"));
        }

        return new(new(ids, at), Removal());
    }

    private Removal Removal() => new(call.Flag("purge"), call.Field("force") is null ? null : call.Flag("force"));

    private object Id() => KeyOf(call.Value("id"), call.NameOf("id"));

    private object KeyOf(object? sent, string at)
    {
        // Over REST the id is in the route, so an unset one was a zero there, which is merely not found.
        var parsed =
            sent is not null ? resource.Key.Parse(Convert.ToString(sent, CultureInfo.InvariantCulture)!)
            : call.Path.IsFlat ? resource.Key.Parse("0")
            : Parsed.Refused("is required.");
        return parsed.Value ?? throw ApiException.Of(at, parsed.Problem!);
    }

    /// <summary>The resource that the request carries, and where errors say that it is.</summary>
    private (IMessage Message, FieldPath Path) Body()
    {
        var field = resource.FieldIn(call.Shape, repeated: false);
        var path = call.Path with { Prefix = field == call.Rest?.Route.BodyField ? "" : call.Path.Of(field) };
        return field.GetValue(call.Request) is IMessage message
            ? (message, path)
            : throw ApiException.Of(call.Path.Of(field), "is required.");
    }

    private Changes Changes()
    {
        var (message, path) = Body();
        IList<string> mask = (call.Value("update_mask") as FieldMask)?.Paths ?? (IList<string>)Array.Empty<string>();
        var replaces = mask.Count > 0 ? mask.Contains("*") : call.Rest?.Route.Verb == "PUT";
        return new(message, path)
        {
            Mask = new(mask, call.NameOf("update_mask")),
            Replaces = replaces,
            MaskNarrows = call.Rest?.Route.Verb == "PATCH" && !replaces,
            Edit = call.Rest?.Edit,
        };
    }

    private List<Precondition> Preconditions(object? etag) =>
        EntityTags.Preconditions(call.Rest is null ? null : call.Http.Request.Headers, etag as string);

    private List<(FieldModel, object)> Parents()
    {
        var parents = new List<(FieldModel, object)>();
        foreach (var field in resource.Fields.Where(field => field.Target is not null))
        {
            if (call.Field(field.Name) is { } parameter && parameter.GetText(call.Request) is { } text)
            {
                var parsed = field.Parse(text);
                parents.Add((field, parsed.Value ?? throw ApiException.Of(call.Path.Of(parameter), parsed.Problem!)));
            }
        }

        return parents;
    }

    private RequestIdentity? Identity()
    {
        var (inField, inHeader) = (
            call.Sent("request_id", ""),
            call.Http.Request.Headers[IdHeader].ToString().Trim('"')
        );
        var id = inField.Value.Length > 0 ? inField : new(inHeader, IdHeader);
        var problem =
            inHeader.Length > 0 && id.Value != inHeader
                ? $"differs from the {IdHeader} header. Send one of them."
                : null;
        return id.Value.Length == 0 ? null : new(id, RequestIdentity.FingerprintOf(call.Shape, call.Request), problem);
    }
}
