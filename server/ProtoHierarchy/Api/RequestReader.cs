using System.Collections;
using Google.Protobuf.WellKnownTypes;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;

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
        var id = KeyOf(resource.Id.Flat, resource.Id.Flat.GetValue(changes.Message), changes.Path.Of(resource.Id.Flat));
        return new(id, Preconditions(resource.Etag?.Flat.GetValue(changes.Message)), changes)
        {
            HowToReclassify = () => routes.HowToReclassify(updated, id, prefix),
        };
    }

    public UpdateRequest Reclassify()
    {
        var (id, changes) = (Id(), Changes());
        if (
            resource.Id.Flat.GetValue(changes.Message) is { } inBody
            && !id.Equals(resource.ParseId(resource.Id.Flat, inBody).Value)
        )
        {
            throw ApiException.Of(changes.Path.Of(resource.Id.Flat), "differs from the request's id.");
        }

        return new(id, Preconditions(resource.Etag?.Flat.GetValue(changes.Message)), changes);
    }

    public UpsertRequest Upsert(FlatMessage answer)
    {
        var list = resource.FieldIn(call.Shape, repeated: true);
        var (sent, edits) = (list.GetMessages(call.Request), call.Rest?.Edit?.Items.GetValueOrDefault(list));
        if (Limits.CheckItems(sent.Count) is { } tooMany)
        {
            throw ApiException.Of(call.Path.Of(list), tooMany);
        }

        var (mask, rows) = (Mask(), new List<(Changes, List<Precondition>)>());
        foreach (var (index, message) in sent.Index())
        {
            var changes = new Changes(message, call.Path.OfItem(list, index))
            {
                Mask = mask,
                Replaces = mask.Value.Contains("*"),
                MaskNarrows = false,
                Edit = edits?.Count == sent.Count ? edits[index] : null,
            };
            rows.Add(
                (changes, EntityTags.Preconditions(headers: null, resource.Etag?.Flat.GetValue(message) as string))
            );
        }

        return new(rows, answer);
    }

    public DeleteRequest Delete() => new(Id(), Preconditions(call.Value("etag")), Removal());

    public UndeleteRequest Undelete() => new(Id(), Preconditions(call.Value("etag")));

    public BatchDeleteRequest BatchDelete()
    {
        var (sent, at) = call.Sent<IList>("ids", Array.Empty<object>());
        if (Limits.CheckItems(sent.Count) is { } tooMany)
        {
            throw ApiException.Of(at, tooMany);
        }

        var ids = new List<RowId>(sent.Count);
        foreach (var id in sent)
        {
            ids.Add(KeyOf(call.Field("ids"), id, $"{at}[{ids.Count}]"));
        }

        return new(new(ids, at), Removal());
    }

    private Removal Removal() => new(call.Flag("purge"), call.Field("force") is null ? null : call.Flag("force"));

    private RowId Id() => KeyOf(call.Field("id"), call.Value("id"), call.NameOf("id"));

    private RowId KeyOf(FlatField? field, object? sent, string at)
    {
        // Over REST the id is in the route, so an unset one was a zero there. A row whose id is given may have that.
        var parsed =
            field is not null && (sent is not null || call.Path.IsFlat || resource.HasGivenIds)
                ? resource.ParseId(field, sent)
                : Parsed.Refused("is required.");
        return parsed.Value as RowId ?? throw ApiException.Of(at, sent is null ? "is required." : parsed.Problem!);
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

    private Sent<IList<string>> Mask() =>
        new(
            (call.Value("update_mask") as FieldMask)?.Paths ?? (IList<string>)Array.Empty<string>(),
            call.NameOf("update_mask")
        );

    private Changes Changes()
    {
        var (message, path) = Body();
        var mask = Mask();
        var replaces = mask.Value.Count > 0 ? mask.Value.Contains("*") : call.Rest?.Route.Verb == "PUT";
        return new(message, path)
        {
            Mask = mask,
            Replaces = replaces,
            MaskNarrows = call.Rest?.Route.Verb == "PATCH" && !replaces,
            Edit = call.Rest?.Edit,
        };
    }

    private List<Precondition> Preconditions(object? etag) =>
        EntityTags.Preconditions(call.Rest is null ? null : call.Http.Request.Headers, etag as string);

    private List<(Parent, RowId)> Parents()
    {
        var parents = new List<(Parent, RowId)>();
        foreach (var parent in resource.Parents)
        {
            // A zero in the path is an id too, and must not leave the list unconfined.
            if (
                call.Field(parent.Name) is { } field
                && (
                    field.GetValue(call.Request) is not null
                    || call.Rest?.Route.Variables.Any(variable => variable.Field == field) == true
                )
            )
            {
                var parsed = parent.Reference.Own.Text.Parse(
                    field.GetText(call.Request) ?? (field.Scalar!.AcceptsNumber ? "0" : "")
                );
                parents.Add(
                    (parent, parsed.Value as RowId ?? throw ApiException.Of(call.Path.Of(field), parsed.Problem!))
                );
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
