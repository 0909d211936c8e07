using Google.Api;
using Humanizer;
using ProtoHierarchy.Api.Standard;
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
    private readonly string _prefix = run.Options.Prefix is { } asked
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
        foreach (var verb in Verb.All.Where(Offers))
        {
            Write(verb);
        }

        run.Changes.Add($"+ {_name}Service at {Route}");
    }

    /// <summary>What the route of a list that is already there has before its last segment.</summary>
    private static string PrefixOf(ProtoSet protos) =>
        protos
            .Methods.Where(method => Verb.Of(method.Name) == Verb.List)
            .Select(method => method.Options?.GetExtension(AnnotationsExtensions.Http)?.Get)
            .FirstOrDefault(route => route is ['/', ..] && !route.Contains('{'))
            is { } found
            ? found[..found.LastIndexOf('/')]
            : "";

    private bool Offers(Verb verb) =>
        verb.Comment is not null
        && !(run.ReadOnly.Contains(resource) && verb.Write is not null)
        && (verb != Verb.Update || resource.CanChange)
        && (verb != Verb.Reclassify || resource.CanReclassify)
        && (verb != Verb.Undelete || resource.HasSoftDelete);

    private bool Offers(StandardField field) =>
        field.Comment is not null
        && (field != StandardField.RequestId || resource.HasRequestIds)
        && (field != StandardField.Force || resource.CanBeForced)
        && ((field != StandardField.Purge && field != StandardField.ShowDeleted) || resource.HasSoftDelete);

    private string Worded(string comment) =>
        string.Format(
            null,
            comment,
            Noun,
            Nouns,
            FlatJson.Wording.A(Noun),
            resource.HasSoftDelete ? ", which can be restored" : ""
        );

    private void Write(Verb verb)
    {
        var name = verb.NamesFor(_name)[0];
        var request = run.Protos.Define(File, $"The request of {name}.", isEnum: false, $"{name}Request");
        File.Append(request.Render);
        Add(request, verb.Needs);
        if (verb.Rows is { } comment)
        {
            request.Add(Worded(comment), $"{_name} {_field}");
        }

        Add(request, verb.Takes);
        ListRequest = verb == Verb.List ? request : ListRequest;
        var answer =
            verb.AnswersNothing ? ProtoSet.Use(File, "google.protobuf.Empty")
            : verb.IsPlural ? WritePage(verb, name)
            : _name;
        _methods.Add(() =>
            [
                .. Block.Commented(Worded(verb.Comment!), $"rpc {name}({request.Name}) returns ({answer}) {{"),
                .. verb.Write is null ? ["  option idempotency_level = NO_SIDE_EFFECTS;"] : Array.Empty<string>(),
                .. RuleOf(verb) is [var only]
                    ? [$"  option (google.api.http) = {{{only}}};"]
                    : RuleOf(verb)
                        .Select(line => $"    {line}")
                        .Prepend("  option (google.api.http) = {")
                        .Append("  };"),
                "}",
            ]
        );
    }

    private string WritePage(Verb verb, string method)
    {
        var page = run.Protos.Define(File, $"One page of {Nouns}.", isEnum: false, $"{method}Response");
        page.Add($"The {Nouns}.", $"repeated {_name} {Names.OfField(_plural)}");
        Add(page, verb.Gives);
        File.Append(page.Render);
        return page.Name;
    }

    private void Add(Block message, StandardField[] fields)
    {
        foreach (var field in fields.Where(Offers))
        {
            var label = field == StandardField.TotalSize ? "optional " : "";
            message.Add(
                Worded(field.Comment!),
                $"{label}{ProtoSet.Use(File, field.Type ?? run.IdTypeOf(_name))} {field.Name}"
            );
        }
    }

    /// <summary>The lines of its <c>google.api.http</c> option.</summary>
    private string[] RuleOf(Verb verb)
    {
        var (method, rest) = verb.Route;
        var path = $"\"{Route}{(verb == Verb.Update ? rest.Replace("{id}", $"{{{_field}.id}}") : rest)}\"";
        string[] body =
            verb.HasRows ? [$"body: \"{_field}\""]
            : method == "post" ? ["body: \"*\""]
            : [];
        string[] others =
            verb == Verb.Update ? ["additional_bindings: {", $"  put: {path}", $"  {body[0]}", "}"]
            : verb == Verb.List ? [.. _listRoutes.Select(route => $"additional_bindings: {{get: \"{route}\"}}")]
            : [];
        return [$"{method}: {path}", .. body, .. others];
    }
}
