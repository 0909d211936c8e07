using Microsoft.EntityFrameworkCore.Query;

namespace ProtoHierarchy;

/// <summary>Reads and checks the options of a list or a stream, before anything is asked of the database.</summary>
internal sealed class ListRequestReader(ResourceModel resource, Dialect dialect, Call call)
{
    private readonly ListQuery _query = new(resource, dialect) { ShowDeleted = call.Flag("show_deleted") };
    private readonly List<FieldViolation> _violations = [];

    public (ListQuery Query, object?[]? Cursor, int PageSize) Read(TimeProvider clock, View defaultView)
    {
        var binder = new FilterBinder(resource, dialect, _query.Arguments);
        ReadParents(binder);
        var named = ReadNamedQuery(clock);
        ReadFilter(binder);
        _query.Keys = string.IsNullOrWhiteSpace(call.Text("order_by"))
            ? Ordering.Of(resource, named)
            : Ordering.Parse(resource, call.Text("order_by"), call.NameOf("order_by"), _violations);
        var cursor = _violations.Count == 0 ? ReadToken() : null;
        _query.View = ReadView(defaultView);

        var size = call.Value("page_size") as int? ?? 0;
        if (size < 0)
        {
            _violations.Refuse(call.NameOf("page_size"), "must not be negative.");
        }

        _violations.ThrowIfAny();
        return (_query, cursor, size == 0 ? Limits.DefaultPageSize : Math.Min(size, Limits.PageSize));
    }

    private void ReadParents(FilterBinder binder)
    {
        foreach (var field in resource.Fields.Where(field => field.Target is not null))
        {
            if (call.Field(field.Name) is { } parameter && parameter.GetText(call.Request) is { } text)
            {
                var parsed = field.Parse(text);
                var id = parsed.Value ?? throw ApiException.Of(call.Path.Of(parameter), parsed.Problem!);
                _query.Parents.Add((field, id));
                _query.Conditions.Add(binder.Equal(field, id));
            }
        }
    }

    private QueryDefinition? ReadNamedQuery(TimeProvider clock)
    {
        var name = call.Text("query");
        if (name.Length == 0)
        {
            return null;
        }

        if (!resource.Options.Queries.TryGetValue(name, out var named))
        {
            var choices = string.Join(", ", resource.Options.Queries.Keys);
            _violations.Refuse(call.NameOf("query"), $"must be one of {choices}, not {Wording.Quote(name)}.");
            return null;
        }

        var now = _query.Arguments.Add(clock.GetUtcNow().UtcDateTime);
        _query.QueryName = named.Name;
        _query.Conditions.Add(
            new($"query {named.Name}", (row, values) =>
                new ReplacingExpressionVisitor(named.Filter.Parameters, [row, values[now]]).Visit(named.Filter.Body)
            )
        );
        return named;
    }

    private void ReadFilter(FilterBinder binder)
    {
        if (string.IsNullOrWhiteSpace(call.Text("filter")))
        {
            return;
        }

        try
        {
            _query.Filter = call.Text("filter");
            _query.Conditions.Add(binder.Bind(FilterParser.Parse(_query.Filter)));
        }
        catch (FilterException error)
        {
            _violations.Refuse(call.NameOf("filter"), $"is wrong {error.Message}");
        }
    }

    private object?[]? ReadToken()
    {
        if (call.Value("page_token") is not string token)
        {
            return null;
        }

        var cursor = PageToken.Decode(_query.Identity, _query.Keys, token);
        if (cursor is null)
        {
            _violations.Refuse(
                call.NameOf("page_token"),
                "is damaged, or is from a list with another filter, order or scope. Start again without it."
            );
        }

        return cursor;
    }

    private View ReadView(View defaultView)
    {
        var selected = new List<FlatClass>();
        foreach (var name in (call.Value("select_subclasses") as IEnumerable<string> ?? []).SelectMany(Wording.List))
        {
            if (resource.Flat.FindClass(name) is not { } type)
            {
                var choices = string.Join(", ", resource.Classes.Skip(1).Select(subclass => subclass.Name));
                _violations.Refuse(
                    call.NameOf("select_subclasses"),
                    $"must be among {choices}, not {Wording.Quote(name)}."
                );
                break;
            }

            selected.Add(type);
        }

        var view = call.Field("view")?.GetText(call.Request);
        if (view is not (null or "BASIC" or "FULL"))
        {
            _violations.Refuse(call.NameOf("view"), "must be BASIC or FULL.");
        }

        return view == "FULL" ? resource.Full
            : selected.Count > 0 ? View.Basic(resource, selected)
            : view == "BASIC" ? resource.Basic
            : defaultView;
    }
}
