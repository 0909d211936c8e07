using Google.Api;
using Humanizer;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Writes a new resource: its service with the methods that it can support, its message, and their requests.</summary>
internal sealed class ServiceWriter(Run run, ResourceShape resource)
{
    private readonly Block _message = run.Resources[resource.Name].Message;
    private readonly string _name = resource.Name;
    private readonly string _plural = PluralOf(resource.Name);
    private readonly string _field = Names.OfField(resource.Name);
    private readonly string _prefix = run.Wishes.Prefix is { } asked
        ? $"/{asked.Trim('/')}".TrimEnd('/')
        : PrefixOf(run.Protos);
    private readonly List<Func<IEnumerable<string>>> _methods = [];
    private readonly List<string> _listRoutes = [];

    public ResourceShape Resource => resource;

    public Block? ListRequest { get; private set; }

    private ProtoFile File => _message.File;

    private string Noun => _field.Replace('_', ' ');

    private string Nouns => Names.OfField(_plural).Replace('_', ' ');

    private string Route => $"{_prefix}/{_plural.Camelize()}";

    private bool HasEtag => resource.Root.Fields.Exists(shape => shape.Name == "etag");

    public static string PluralOf(string name) => name.Pluralize();

    public void AddListRoute(string route) => _listRoutes.Add(_prefix + route);

    public void Write()
    {
        File.Import("google/api/annotations.proto");
        File.Append(() =>
            $"// The standard methods of {Nouns}.\nservice {_name}Service {{\n{string.Join('\n', _methods.Select(method => string.Concat(method().Select(line => $"  {line}\n"))))}}}\n"
        );
        File.Append(_message.Render);
        MessageLeveller.Level(run, resource.Root, _message);
        WriteReads();
        if (!resource.IsReadOnly)
        {
            WriteChanges();
            WriteDeletes();
        }

        run.Changes.Add($"+ {_name}Service at {Route}");
    }

    /// <summary>What the route of a list that is already there has before its last segment.</summary>
    private static string PrefixOf(ProtoSet protos) =>
        protos
            .Methods.Where(method => method.Name.StartsWith("List", StringComparison.Ordinal))
            .Select(method => method.Options?.GetExtension(AnnotationsExtensions.Http)?.Get)
            .FirstOrDefault(route => route is ['/', ..] && !route.Contains('{'))
            is { } found
            ? found[..found.LastIndexOf('/')]
            : "";

    private void WriteReads()
    {
        var get = Method(
            $"Get{_name}",
            $"Reads one {Noun}, or answers NOT_FOUND.",
            _name,
            () => [$"get: \"{Route}/{{id}}\""],
            onlyReads: true
        );
        AddId(get);

        var page = run.Protos.Define(File, $"One page of {Nouns}.", isEnum: false, $"List{_plural}Response");
        page.Add($"The {Nouns}.", $"repeated {_name} {Names.OfField(_plural)}");
        page.Add("The page_token of the next page. The last has none.", "string next_page_token");
        page.Add("How many match in all, if show_total_size is set.", "optional int64 total_size");
        var list = ListRequest = Method(
            $"List{_plural}",
            $"Lists {Nouns}, a page at a time.",
            page.Name,
            () => [$"get: \"{Route}\"", .. _listRoutes.Select(route => $"additional_bindings: {{get: \"{route}\"}}")],
            onlyReads: true
        );
        list.Add(
            $"The most to return: {Limits.DefaultPageSize} by default, and up to {Limits.PageSize}.",
            "int32 page_size"
        );
        list.Add("The next_page_token of the page before.", "string page_token");
        list.Add("Which to list, in the syntax of AIP-160.", "string filter");
        list.Add("Fields with commas between, each with an optional desc.", "string order_by");
        list.Add("Whether to count all matches too.", "bool show_total_size");
        File.Append(page.Render);
        foreach (var request in resource.HasSoftDelete ? new[] { get, list } : [])
        {
            request.Add($"Whether deleted {Nouns} count too.", "bool show_deleted");
        }
    }

    private void WriteChanges()
    {
        string[] body = [$"body: \"{_field}\""];
        var create = Method($"Create{_name}", $"Creates {FlatJson.Wording.A(Noun)}.", _name, () =>
            [$"post: \"{Route}\"", .. body]
        );
        create.Add($"The new {Noun}.", $"{_name} {_field}");
        if (resource.HasRequestIds)
        {
            create.Add("Makes the call safe to retry: the same id gives the first answer again.", "string request_id");
        }

        if (resource.CanChange)
        {
            var path = $"\"{Route}/{{{_field}.id}}\"";
            var update = Method(
                $"Update{_name}",
                "Changes the fields that are sent, or those in the mask. PUT replaces all.",
                _name,
                () => [$"patch: {path}", .. body, "additional_bindings: {", $"  put: {path}", $"  {body[0]}", "}"]
            );
            update.Add($"The {Noun}, by its id, with its new values.", $"{_name} {_field}");
            update.Add(
                "The fields to change, or * for all.",
                $"{ProtoSet.Use(File, "google.protobuf.FieldMask")} update_mask"
            );
        }

        if (resource.CanReclassify)
        {
            var reclassify = Method(
                $"Reclassify{_name}",
                $"Gives {FlatJson.Wording.A(Noun)} another class, and keeps its id.",
                _name,
                () => [$"post: \"{Route}/{{id}}:reclassify\"", .. body]
            );
            AddId(reclassify);
            reclassify.Add("Its new class, and the fields to change.", $"{_name} {_field}");
        }
    }

    private void WriteDeletes()
    {
        var delete = Method(
            $"Delete{_name}",
            $"Deletes {FlatJson.Wording.A(Noun)}{(resource.HasSoftDelete ? ", which can be restored" : "")}.",
            ProtoSet.Use(File, "google.protobuf.Empty"),
            () => [$"delete: \"{Route}/{{id}}\""]
        );
        AddId(delete, withEtag: true);
        if (resource.CanBeForced)
        {
            delete.Add("Clears the optional references to it, which otherwise stop the delete.", "bool force");
        }

        if (resource.HasSoftDelete)
        {
            delete.Add("Removes it for good.", "bool purge");
            AddId(
                Method($"Undelete{_name}", $"Restores a deleted {Noun}.", _name, () =>
                    [$"post: \"{Route}/{{id}}:undelete\"", "body: \"*\""]
                ),
                withEtag: true
            );
        }
    }

    private void AddId(Block request, bool withEtag = false)
    {
        request.Add($"The id of the {Noun}.", $"{ProtoSet.Use(File, run.IdTypeOf(_name))} id");
        if (withEtag && HasEtag)
        {
            request.Add("If it is set and stale, the call is ABORTED.", "string etag");
        }
    }

    /// <summary>Adds a method, and gives its request.</summary>
    private Block Method(string name, string comment, string answer, Func<string[]> rule, bool onlyReads = false)
    {
        var request = run.Protos.Define(File, $"The request of {name}.", isEnum: false, $"{name}Request");
        File.Append(request.Render);
        _methods.Add(() =>
            [
                .. Block.Commented(comment, $"rpc {name}({request.Name}) returns ({answer}) {{"),
                .. onlyReads ? ["  option idempotency_level = NO_SIDE_EFFECTS;"] : Array.Empty<string>(),
                .. rule() is [var only]
                    ? [$"  option (google.api.http) = {{{only}}};"]
                    : rule().Select(line => $"    {line}").Prepend("  option (google.api.http) = {").Append("  };"),
                "}",
            ]
        );
        return request;
    }
}
