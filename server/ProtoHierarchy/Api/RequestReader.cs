using System.Collections;
using Google.Protobuf.WellKnownTypes;
using Microsoft.AspNetCore.Http;
using ProtoHierarchy.Api.Access;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writes;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Api;

/// <summary>Turns a call into what a method is asked. Verbs and headers mean nothing beyond this point.</summary>
internal readonly struct RequestReader(Call call, ResourceModel resource, RestRoutes routes)
{
    public const string IdHeader = "Idempotency-Key";

    public Call Call => call;

    public ResourceModel Resource => resource;

    public RowId Id() =>
        KeyOf(call.Field(StandardField.Id), call.Value(StandardField.Id), call.NameOf(StandardField.Id));

    public Sent<IList<string>> ReadMask() => Mask(StandardField.ReadMask);

    public ListRequest List(bool isStream)
    {
        // Bytes are left out only where a mask can ask for them.
        var full =
            isStream || call.Field(StandardField.ReadMask) is null
                ? resource.Full
                : resource.Listed(resource.Options.NestingDepth);
        return new()
        {
            Rows = Matches(),
            OrderBy = call.Sent(StandardField.OrderBy, ""),
            PageToken = call.Sent(StandardField.PageToken, ""),
            PageSize = call.Sent(StandardField.PageSize, 0),
            Skip = call.Sent(StandardField.Skip, 0),
            View = new(call.Field(StandardField.View)?.GetText(call.Request), call.NameOf(StandardField.View)),
            SelectSubclasses = call.Sent<IEnumerable<string>>(StandardField.SelectSubclasses, []),
            ReadMask = ReadMask(),
            FullSelection = full,
            DefaultSelection = isStream || call.Field(StandardField.View) is null ? full : resource.Basic,
            ShowTotalSize = call.Flag(StandardField.ShowTotalSize),
        };
    }

    public TotalsRequest Totals() =>
        new(
            Matches(),
            call.Sent<IEnumerable<string>>(StandardField.GroupBy, []),
            call.Sent<IEnumerable<string>>(StandardField.Measures, []),
            call.Sent(StandardField.TimeZone, "")
        );

    public Create Create()
    {
        var (message, path) = Body();
        return new(resource, new(message, List: null, path))
        {
            Identity = Identity(),
            Parents = ParentsInPath(message),
        };
    }

    public Create BatchCreate() =>
        new(resource, new(call.Request, resource.FieldIn(call.Shape, repeated: true), call.Path))
        {
            Identity = Identity(),
        };

    public Update Update() => UpdateOf(NewValues());

    public BatchUpdate BatchUpdate()
    {
        var (updates, violations) = (new List<Update>(), new List<FieldViolation>());
        foreach (var values in Items(isPatch: call.Rest is not null))
        {
            var id = resource.Id.Flat;
            if (id.GetValue(values.Message) is null && values.Edit?.Emptied.Contains(id) == false)
            {
                violations.Refuse(values.Path.Of(id), "is required.");
                continue;
            }

            updates.Add(UpdateOf(values));
        }

        violations.ThrowIfAny();

        // An id and an etag are output only, and so no part of what a create means.
        var etag = resource.Etag?.Flat;
        var rows = updates.Select(update =>
            $"\0{update.Id}\0{etag?.GetText(update.Values.Message)}\0{update.Values.Edit?.Describe()}"
        );
        return new(resource, updates, call.Path.Of(resource.FieldIn(call.Shape, repeated: true)))
        {
            Identity = Identity(rows),
        };
    }

    public Reclassify Reclassify()
    {
        var (id, values) = (Id(), NewValues());
        return
            resource.Id.Flat.GetValue(values.Message) is { } inBody
            && !id.Equals(resource.ParseId(resource.Id.Flat, inBody).Value)
            ? throw ApiException.Of(values.Path.Of(resource.Id.Flat), "differs from the request's id.")
            : new(resource, id, values);
    }

    public Upsert Upsert() => new(resource, Items(isPatch: false));

    public Delete Delete() => Delete([(Id(), Preconditions())], listedAt: null);

    public Delete BatchDelete()
    {
        var (sent, at) = call.Sent<IList>(StandardField.Ids, Array.Empty<object>());
        if (Limits.CheckItems(sent.Count) is { } tooMany)
        {
            throw ApiException.Of(at, tooMany);
        }

        var rows = new List<(RowId, List<Precondition>)>(sent.Count);
        foreach (var id in sent)
        {
            rows.Add((KeyOf(call.Field(StandardField.Ids), id, $"{at}[{rows.Count}]"), []));
        }

        return Delete(rows, at);
    }

    public Undelete Undelete() => new(resource, Id(), Preconditions());

    /// <param name="action">What the handler does.</param>
    /// <param name="method">Its name. Two actions may take the same message.</param>
    public Change Change(RowAction action, string method) =>
        new(Id(), Preconditions(), action, call.Path) { Identity = Identity([method]) };

    private IHeaderDictionary? Headers => call.Rest is null ? null : call.Http.Request.Headers;

    private Delete Delete(List<(RowId, List<Precondition>)> rows, string? listedAt)
    {
        var kind = call.Flag(StandardField.Purge) && resource.IsSoftDeleted ? WriteKind.Purge : WriteKind.Delete;
        var http = call.Http;
        return new(
            resource,
            new(kind, rows) { ListedAt = listedAt },
            call.Field(StandardField.Force) is null ? null : call.Flag(StandardField.Force),
            effect => Routing.ServedRoutes.LinkTo(effect, http)
        );
    }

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
        return field.GetValue(call.Request) is IMessage message
            ? (message, call.PathOf(field))
            : throw ApiException.Of(call.Path.Of(field), "is required.");
    }

    private Sent<IList<string>> Mask(StandardField field) =>
        new((call.Value(field) as FieldMask)?.Paths ?? (IList<string>)Array.Empty<string>(), call.NameOf(field));

    private Update UpdateOf(NewValues values)
    {
        var (updated, known) = (resource, routes);
        var prefix = values.Path.IsFlat ? call.Http.Request.PathBase.ToUriComponent() : null;
        var id = KeyOf(resource.Id.Flat, resource.Id.Flat.GetValue(values.Message), values.Path.Of(resource.Id.Flat));
        return new(id, values, () => known.HowToReclassify(updated, id, prefix));
    }

    /// <summary>The rows of a batch have no headers, and its HTTP method says nothing of them.</summary>
    private List<NewValues> Items(bool isPatch)
    {
        var list = resource.FieldIn(call.Shape, repeated: true);
        var (sent, edits) = (list.GetMessages(call.Request), call.Rest?.Edit?.Items.GetValueOrDefault(list));
        if (Limits.CheckItems(sent.Count) is { } tooMany)
        {
            throw ApiException.Of(call.Path.Of(list), tooMany);
        }

        var rows = new List<NewValues>();
        foreach (var (index, message) in sent.Index())
        {
            var edit = edits?.Count == sent.Count ? edits[index] : null;
            rows.Add(NewValues(message, call.Path.OfItem(list, index), edit, isPatch ? "PATCH" : null, isItem: true));
        }

        return rows;
    }

    private NewValues NewValues()
    {
        var (message, path) = Body();
        return NewValues(message, path, call.Rest?.Edit, call.Rest?.Route.Verb, isItem: false);
    }

    private NewValues NewValues(IMessage message, FieldPath path, Edit? edit, string? verb, bool isItem)
    {
        var (mask, headers) = (Mask(StandardField.UpdateMask), isItem ? null : Headers);
        var replaces = mask.Value.Count > 0 ? mask.Value.Contains("*") : verb == "PUT";
        var etag = resource.Etag?.Flat.GetValue(message) as string;
        var etagAt = etag is null ? "" : path.Of(resource.Etag!.Flat);
        if (replaces)
        {
            EntityTags.RefusePart(etag, etagAt);
            EntityTags.RefusePart(headers?.IfMatch, "If-Match");
        }

        return new(message, path)
        {
            Mask = mask,
            Replaces = replaces,
            MaskNarrows = verb == "PATCH" && !replaces,
            Preconditions = EntityTags.Preconditions(headers, etag, isItem ? etagAt : null),
            Edit = edit,
        };
    }

    private MatchRequest Matches() =>
        new()
        {
            Parents = ListedParents(),
            Query = call.Sent(StandardField.Query, ""),
            Filter = call.Sent(StandardField.Filter, ""),
            ShowDeleted = call.Flag(StandardField.ShowDeleted),
        };

    private List<Precondition> Preconditions() =>
        EntityTags.Preconditions(Headers, call.Value(StandardField.Etag) as string);

    private List<(Parent, RowId)> ListedParents()
    {
        var parents = new List<(Parent, RowId)>();
        foreach (var parent in resource.Parents)
        {
            // A zero in the path is an id too, and must not leave the list unconfined.
            if (call.Field(parent.Name) is { } field && (field.GetValue(call.Request) is not null || IsInPath(field)))
            {
                parents.Add((parent, IdOf(parent, field, call.Request)));
            }
        }

        return parents;
    }

    private List<(Parent, RowId)> ParentsInPath(IMessage row)
    {
        var parents = new List<(Parent, RowId)>();
        foreach (var parent in resource.Parents)
        {
            if (parent is { Link: null, Reference: { HasOwnField: true, Field.Flat: var field } } && IsInPath(field))
            {
                parents.Add((parent, IdOf(parent, field, row)));
            }
        }

        return parents;
    }

    private bool IsInPath(FlatField field) =>
        call.Rest?.Route.Variables.Any(variable => variable.Field == field) == true;

    private RowId IdOf(Parent parent, FlatField field, IMessage holder)
    {
        var parsed = parent.Reference.Own.Text.Parse(field.GetText(holder) ?? (field.Scalar!.AcceptsNumber ? "0" : ""));
        return parsed.Value as RowId ?? throw ApiException.Of(call.Path.Of(field), parsed.Problem!);
    }

    private RequestIdentity? Identity(IEnumerable<string>? beside = null)
    {
        var (inField, inHeader) = (
            call.Sent(StandardField.RequestId, ""),
            call.Http.Request.Headers[IdHeader].ToString().Trim('"')
        );
        var id = inField.Value.Length > 0 ? inField : new(inHeader, IdHeader);
        var problem =
            inHeader.Length > 0 && id.Value != inHeader
                ? $"differs from the {IdHeader} header. Send one of them."
                : null;
        return id.Value.Length == 0
            ? null
            : new(
                id,
                CallerNames.Of(call.Http),
                RequestIdentity.FingerprintOf(call.Shape, call.Request, string.Concat(beside ?? [])),
                problem
            );
    }
}
