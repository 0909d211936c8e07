using System.Text.RegularExpressions;
using Google.Api;
using Google.Protobuf.Reflection;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.Rest;

/// <summary>One <c>google.api.http</c> binding, with where each field of its request comes from.</summary>
internal sealed partial class RestRoute
{
    public RestRoute(HierarchyModel model, MethodDescriptor method, HttpRule rule)
    {
        Model = model;
        Method = method;
        Rule = rule;
        Verb = rule.PatternCase.ToString().ToUpperInvariant();
        Template = HttpRule.Descriptor.Fields[(int)rule.PatternCase].Accessor.GetValue(rule) as string ?? "=";
        if (Template.AsSpan().ContainsAny('=', '*') || rule.ResponseBody.Length > 0)
        {
            throw new NotSupportedException(
                $"{method.FullName} has an HTTP rule with a custom verb, a path pattern or a response_body, which is not supported."
            );
        }

        Input = model.Schema.Describe(method.InputType);
        Output = model.Schema.Describe(method.OutputType);
        BodyField = Input.FieldsNamed(rule.Body).FirstOrDefault();
        if (BodyField is { Scalar: not null } or { Descriptor.IsRepeated: true })
        {
            throw new NotSupportedException($"{method.FullName} needs a body that is * or a single message field.");
        }

        Body = rule.Body == "*" ? Input : BodyField?.Nested;
        Variables = [.. Variable().Matches(Template).Select(match => ToVariable(match.Groups[1].Value))];
        Query =
            rule.Body == "*"
                ? []
                :
                [
                    .. Input.Fields.Where(field =>
                        field is { Scalar: not null, Descriptor.IsMap: false }
                        && !Variables.Any(variable => variable.Field == field)
                    ),
                ];
        Result = model.Find(method.OutputType);
        Creates = Result is not null && Verb == "POST" && Kind == Standard.Verb.Create;
        IsEdit = !Creates && BodyField is not null && model.HeldBy(BodyField) is not null && NamesOneRow;
    }

    public HierarchyModel Model { get; }

    public MethodDescriptor Method { get; }

    /// <summary>The kind of standard method that its name starts as, if any.</summary>
    public Standard.Verb? Kind => Standard.Verb.Of(Method.Name);

    public HttpRule Rule { get; }

    public string Verb { get; }

    public string[] Verbs => Verb == "GET" ? [Verb, "HEAD"] : [Verb];

    public string Template { get; }

    /// <summary>Variables get their field's own name, so that <c>{id}</c> and <c>{animal.id}</c> are one path.</summary>
    public string FlatTemplate =>
        Variables.Aggregate(Template, (path, variable) =>
            path.Replace($"{{{variable.Key}}}", $"{{{variable.Field.Name}}}")
        );

    /// <summary>Matches the paths of this route, whatever the verb. Only a refused request needs it.</summary>
    public Regex PathPattern =>
        field ??= new($"^{Regex.Replace(Regex.Escape(Template), @"\\\{.*?\}", "[^/:]+")}$", RegexOptions.IgnoreCase);

    public FlatMessage Input { get; }

    public FlatMessage Output { get; }

    /// <summary>The shape of the body, or null if the route takes none.</summary>
    public FlatMessage? Body { get; }

    /// <summary>The field that the body fills, or null if it fills the whole request.</summary>
    public FlatField? BodyField { get; }

    /// <summary>The path's variables. Each is a field of the request or of its body.</summary>
    public IReadOnlyList<(string Key, FlatField Field)> Variables { get; }

    public IReadOnlyList<FlatField> Query { get; }

    /// <summary>The resource that it answers with, if it answers with a single one.</summary>
    public ResourceModel? Result { get; }

    public bool Creates { get; }

    /// <summary>Whether the body lists resources that may be stored already.</summary>
    public bool EditsItems => Body == Input && (Kind == Standard.Verb.BatchUpsert || PatchesItems);

    /// <summary>Whether each of those is as the body of a PATCH, with an id.</summary>
    public bool PatchesItems => Body == Input && Kind == Standard.Verb.BatchUpdate;

    public bool NamesOneRow => Variables.Any(variable => variable.Field.Name == "id");

    /// <summary>Whether the body holds changes to a stored resource.</summary>
    public bool IsEdit { get; }

    public bool AnswersNothing => Method.OutputType.FullName == "google.protobuf.Empty";

    [GeneratedRegex(@"\{([^}]+)\}")]
    private static partial Regex Variable();

    private (string Key, FlatField Field) ToVariable(string key)
    {
        var fields = key.Split('.') switch
        {
            [var name] => Input.FieldsNamed(name),
            [var holder, var name] when holder == Rule.Body => Body!.FieldsNamed(name),
            _ => [],
        };
        return fields is [{ Scalar: not null } field]
            ? (key, field)
            : throw new NotSupportedException(
                $"{Method.FullName} has {{{key}}} in its path, which is not a field of its request or body."
            );
    }
}
