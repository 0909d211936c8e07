using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebUtilities;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.Rest;

/// <summary>Reads an HTTP request's body, path and query into its message, strictly.</summary>
internal sealed class RequestBinder(RestCall call, HttpRequest request)
{
    private readonly RestRoute _route = call.Route;
    private readonly List<FieldViolation> _violations = [];
    private readonly HashSet<string> _inQuery = [];
    private IMessage? _body;

    /// <summary>Over HTTP/2 a body needs neither a length nor chunks.</summary>
    private bool MayHaveBody =>
        request.HttpContext.Features.Get<IHttpRequestBodyDetectionFeature>()?.CanHaveBody != false;

    /// <summary>Gives what is wrong with the fields. What leaves no fields to speak of is thrown.</summary>
    public async ValueTask<List<FieldViolation>> BindAsync()
    {
        if (_route.Body is { } shape)
        {
            using var json = await JsonBody.ReadAsync(request);
            BindBody(shape, json);
        }
        else if (request.ContentLength is null ? MayHaveBody : request.ContentLength > "{}".Length)
        {
            // An etag or a filter that was sent there must not be silently ignored.
            using var json = await JsonBody.ReadAsync(request);
            if (json?.RootElement is { ValueKind: JsonValueKind.Object } body && body.GetPropertyCount() > 0)
            {
                _violations.Refuse("body", $"is not taken by {_route.Verb}. Put its values in the query.");
            }
        }

        if (_route.Verb != "GET" && request.Headers.IfMatch.Count > 0 && !_route.NamesOneRow)
        {
            _violations.Refuse("If-Match", "applies only to a change of one resource.");
        }

        BindPath();
        BindQuery();
        return _violations;
    }

    private void BindBody(FlatMessage shape, JsonDocument? json)
    {
        if (json is null && _route.BodyField is not null)
        {
            throw ApiException.Of("body", "is empty. Send a JSON object.", ErrorReason.MalformedBody);
        }

        var reader = new FlatReader(_violations) { NeedsClass = _route.Kind == Standard.Verb.Reclassify };
        _body = json is null ? call.Request : reader.Read(shape, json.RootElement, "", call.Edit);
        if (json is { RootElement.ValueKind: not JsonValueKind.Object })
        {
            throw ApiException.Of(_violations, ErrorReason.MalformedBody);
        }

        if (_route.BodyField is null)
        {
            call.Request = _body;
        }
        else
        {
            _route.BodyField.SetValue(call.Request, _body);
        }
    }

    private void BindPath()
    {
        foreach (var (key, field) in _route.Variables)
        {
            var written = PathValues.Read(request, _route, key);
            var parsed = field.Scalar!.Parse(
                written == PathValues.InQuery && request.Query[field.Name].Count == 1 && _inQuery.Add(field.Name)
                    ? request.Query[field.Name].ToString()
                    : written
            );
            if (parsed.Value is not { } value)
            {
                _violations.Refuse(field.Name, parsed.Problem!);
                continue;
            }

            var text = field.Scalar.Format(value);
            if (
                _route.Body?.FieldsNamed(field.Name) is [var twin]
                && (twin.GetText(_body!) ?? (call.Edit?.Emptied.Contains(twin) == true ? "0 or empty" : null))
                    is { } inBody
                && !inBody.Equals(
                    text,
                    Guid.TryParse(text, out _) ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal
                )
                && !(text is "" or "0" && twin.GetText(_body!) is null)
            )
            {
                _violations.Refuse(
                    field.Name,
                    $"is {Wording.Show(inBody)} in the body and {Wording.Show(text)} in the path."
                );
            }

            field.SetValue(field.Owner.Message == _route.Input ? call.Request : _body!, value);

            // The transcoder parses it again, and takes fewer spellings.
            request.RouteValues[key] = text;
        }
    }

    private void BindQuery()
    {
        var seen = new List<FlatField>();
        foreach (var pair in new QueryStringEnumerable(request.QueryString.Value))
        {
            var name = pair.DecodeName().ToString();
            if (_inQuery.Contains(name))
            {
                continue;
            }

            if (_route.Input.FieldsNamed(name) is not [var field] || !_route.Query.Contains(field))
            {
                var choices =
                    _route.Query.Count == 0 ? "none" : string.Join(", ", _route.Query.Select(known => known.Name));
                var isOfBody = _route.Body?.FieldsNamed(name) is [_, ..];
                _violations.Refuse(
                    Wording.Show(name),
                    isOfBody
                        ? "belongs in the body, not in the query."
                        : $"is not a known query parameter. This route takes: {choices}."
                );
            }
            else if (seen.Contains(field) && !field.Descriptor.IsRepeated)
            {
                _violations.Refuse(name, "is given more than once.");
            }
            else if (field.TrySetText(call.Request, pair.DecodeValue().ToString(), out var problem))
            {
                seen.Add(field);
            }
            else
            {
                _violations.Refuse(name, problem);
            }
        }
    }
}
