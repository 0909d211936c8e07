using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Writes a new resource: its service with the methods that it can support, its message, and their requests.</summary>
internal sealed class ServiceWriter(Run run, ResourceShape resource)
{
    private readonly string _prefix = PrefixOf(run);
    private readonly List<(Verb Verb, string Path)> _underParents = [];

    public ResourceShape Resource => resource;

    /// <summary>The one that is asked for, or what the route of a list that is already there has before its last segment.</summary>
    public static string PrefixOf(Run run)
    {
        if (run.Options.Prefix is { } asked)
        {
            return $"/{asked.Trim('/')}".TrimEnd('/');
        }

        var found = run
            .Protos.MethodsIn(run.Packages)
            .Where(method => Verb.Of(method.Name) == Verb.List)
            .Select(method => WrittenMethod.RoutesOf(method).FirstOrDefault())
            .FirstOrDefault(route => route is ['/', ..] && !route.Contains('{'));
        return found?[..found.LastIndexOf('/')] ?? "";
    }

    public void AddRoute(Verb verb, string path) => _underParents.Add((verb, _prefix + path));

    public void Write()
    {
        var (message, writer) = (run.Resources[resource.Name].Message, new MethodWriter(run, resource));
        var (route, methods) = (_prefix + writer.Collection, new List<NewMethod>());
        string TextOf(NewMethod method) =>
            string.Concat(
                method
                    .Lines(route, _underParents.Where(other => other.Verb == method.Verb).Select(other => other.Path))
                    .Select(line => $"  {line}\n")
            );

        message.File.Import("google/api/annotations.proto");
        message.File.Append(() =>
            $"// The standard methods of {writer.Nouns}.\nservice {resource.Name}Service {{\n{string.Join('\n', methods.Select(TextOf))}}}\n"
        );
        message.File.Append(message.Render);
        MessageLeveller.Level(run, resource.Root, message);
        methods.AddRange(Verb.All.Where(writer.Supports).Select(verb => writer.Write(message.File, verb, verb.Takes)));
        run.Changes.Add($"+ {resource.Name}Service at {route}");
    }
}
