using System.Reflection;
using ProtoHierarchy.Model;
using ProtoHierarchy.Tool.Protos;

namespace ProtoHierarchy.Tool.Projects;

/// <summary>The first proto of a project, and the settings that compile it.</summary>
internal sealed class ProjectSettings(Project project)
{
    private const string Root = "Protos";

    private const string Lint = """
        version: v2
        deps:
          - buf.build/googleapis/googleapis
        lint:
          use:
            - STANDARD
          except:
            # The AIPs return the resource itself, or Empty, from several methods.
            - RPC_REQUEST_RESPONSE_UNIQUE
            - RPC_RESPONSE_STANDARD_NAME

        """;

    /// <summary>Set once it has been asked for.</summary>
    public ProtoFile? Created { get; private set; }

    public ProtoFile NewFile()
    {
        var parts = project["RootNamespace"]
            .Split('.')
            .Select(part =>
                string.Concat(Names.OfField(part).Where(unit => char.IsAsciiLetterOrDigit(unit) || unit == '_'))
                    .Trim('_')
            );
        var package = string.Join('.', parts.Where(part => part is [>= 'a' and <= 'z', ..]).DefaultIfEmpty("api"));
        Created = ProtoFile.New(
            Path.Combine(project.Folder, Root),
            $"{package}.v1",
            $"{project["RootNamespace"].Replace('-', '_').Replace(' ', '_')}.V1"
        );
        return File.Exists(Created.Path)
            ? throw new Refusal(
                $"{Created.Path} is there already, and the project does not serve entities from it. Add it to the project as a Protobuf item, or move it away."
            )
            : Created;
    }

    /// <summary>The new text of each file, beside the proto, that must change for it to be compiled.</summary>
    public Dictionary<string, string> Changes()
    {
        var isCentral = project["ManagePackageVersionsCentrally"].Equals("true", StringComparison.OrdinalIgnoreCase);
        var packages = Packages().Where(package => !project.Has("PackageReference", package.Name)).ToList();
        string[] settings =
        [
            "<PropertyGroup>",
            "  <IncludeGoogleApiCommonProtos>true</IncludeGoogleApiCommonProtos>",
            "  <!-- OpenAPI takes the proto's comments from this file. -->",
            "  <GenerateDocumentationFile>true</GenerateDocumentationFile>",
            "  <NoWarn>$(NoWarn);CS1570;CS1572;CS1573;CS1574;CS1587;CS1591</NoWarn>",
            "</PropertyGroup>",
            "<ItemGroup>",
            .. packages.Select(package =>
                $"  <PackageReference Include=\"{package.Name}\"{(isCentral ? "" : $" Version=\"{package.Version}\"")} />"
            ),
            .. ItemsOf(Created!.Path, Path.Combine(project.Folder, Root)),
            "</ItemGroup>",
        ];
        var changes = new Dictionary<string, string> { [project.Path] = With(project.Path, settings) };
        if (isCentral && packages.FindAll(package => !project.Has("PackageVersion", package.Name)) is [_, ..] unlisted)
        {
            var path = project["DirectoryPackagesPropsPath"];
            changes[path] = With(
                path,
                [
                    "<ItemGroup>",
                    .. unlisted.Select(package =>
                        $"  <PackageVersion Include=\"{package.Name}\" Version=\"{package.Version}\" />"
                    ),
                    "</ItemGroup>",
                ]
            );
        }

        var lint = Path.Combine(project.Folder, Root, "buf.yaml");
        if (!File.Exists(lint))
        {
            changes[lint] = Lint;
        }

        return changes;
    }

    /// <summary>The text of the project file, once it compiles these protos too.</summary>
    public string With(IEnumerable<(string Path, string Root)> protos) =>
        With(
            project.Path,
            ["<ItemGroup>", .. protos.SelectMany(proto => ItemsOf(proto.Path, proto.Root)), "</ItemGroup>"]
        );

    private static string With(string path, string[] lines)
    {
        var text = FileChanges.Read(path);
        var (end, lineEnd) = (
            text.LastIndexOf("</Project>", StringComparison.Ordinal),
            text.Contains("\r\n") ? "\r\n" : "\n"
        );
        return end < 0
            ? throw new Refusal($"{path} has no </Project> to put settings before.")
            : text.Insert(end, string.Concat(lines.Select(line => $"  {line}{lineEnd}")) + lineEnd);
    }

    private IEnumerable<string> ItemsOf(string path, string root)
    {
        string Relative(string full) => Path.GetRelativePath(project.Folder, full).Replace('\\', '/');

        // A wildcard that is there already may take the file in.
        if (project.Protos.Count > 0)
        {
            yield return $"  <Protobuf Remove=\"{Relative(path)}\" />";
        }

        yield return $"  <Protobuf Include=\"{Relative(path)}\" ProtoRoot=\"{Relative(root)}\" GrpcServices=\"Server\" />";
    }

    private IEnumerable<(string Name, string Version)> Packages()
    {
        var tool = typeof(ProjectSettings).Assembly;
        var known = tool.GetCustomAttributes<AssemblyMetadataAttribute>()
            .Where(fact => fact.Key is "Grpc.AspNetCore" or "Google.Api.CommonProtos")
            .Select(fact => (fact.Key, fact.Value!));
        var hasLibrary = File.Exists(Path.Combine(Path.GetDirectoryName(project["TargetPath"])!, "ProtoHierarchy.dll"));
        return hasLibrary ? known : known.Append(("ProtoHierarchy", tool.GetName().Version!.ToString(3)));
    }
}
