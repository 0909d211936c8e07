using System.Text.RegularExpressions;
using Humanizer;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>A new version of the protos. It is a copy, so that it opens no field and no method that its source has closed.</summary>
internal sealed partial class VersionCopy
{
    private readonly Run _source;
    private readonly string _version;
    private readonly string _oldPrefix;
    private readonly string _prefix;
    private readonly List<ProtoFile> _files;

    /// <param name="source">The version to copy, once it is level.</param>
    /// <param name="version">Such as <c>v2</c>.</param>
    /// <param name="prefix">What its routes start with. Null for the source's prefix with the version in it.</param>
    public VersionCopy(Run source, string version, string? prefix)
    {
        (_source, _version, _oldPrefix) = (source, version, ServiceWriter.PrefixOf(source));
        _prefix = prefix is null ? WithVersion(_oldPrefix, '/') : $"/{prefix.Trim('/')}".TrimEnd('/');
        _files = source.Protos.Files.FindAll(file => source.Packages.Contains(file.Descriptor.Package));
        var packages = source.Packages.ConvertAll(PackageOf);
        if (Versions.Of(version) != version || _files.Count == 0)
        {
            throw new Refusal("--new-version takes a name such as v2, in a project that has a proto.");
        }

        if (source.Protos.Files.Find(file => packages.Contains(file.Descriptor.Package)) is { } taken)
        {
            throw new Refusal($"{taken.Descriptor.Package} is there already. Name another version.");
        }

        if (_prefix == _oldPrefix)
        {
            throw new Refusal($"{version} would have the same routes as its source. Give it another --prefix.");
        }

        source.Changes.Add(
            $"+ {string.Join(" and ", packages)} at {_prefix}/, a copy of {string.Join(" and ", source.Packages)}"
        );
        CopyLock(source.Outcome.Lock);
        WarnOfCode();
    }

    /// <summary>Each new file, with the folder that imports of it are relative to.</summary>
    /// <param name="changed">The new text of those files of the source that this run changes.</param>
    public List<(string Path, string Root, string Text)> Render(Dictionary<string, string> changed) =>
        [
            .. from file in _files
            let root = file.Path[..^(file.Descriptor.Name.Length + 1)]
            let path = Path.GetFullPath(NameOf(file), root)
            select (
                File.Exists(path) ? throw new Refusal($"{path} is there already. Move it away.") : path,
                root,
                TextOf(file, changed.GetValueOrDefault(file.Path, file.Text))
            ),
        ];

    [GeneratedRegex("""(?<=\b(?:get|put|post|patch|delete)\s*[:=]\s*")/[^"]*""")]
    private static partial Regex Route();

    [GeneratedRegex("""(?<=^option\s+(?<name>\w+_(?:package|namespace))\s*=\s*")[^"]*""", RegexOptions.Multiline)]
    private static partial Regex NamespaceOption();

    [GeneratedRegex(@"(?<![A-Za-z0-9])[vV]\d+[a-z0-9]*(?![A-Za-z0-9])")]
    private static partial Regex VersionPart();

    /// <summary>Puts the new version in place of the one that a name has, or else at its end.</summary>
    private string WithVersion(string name, char separator, bool isPascal = false)
    {
        var version = isPascal ? _version.Pascalize() : _version;
        return VersionPart().Matches(name) is [.., var old]
            ? name.Remove(old.Index, old.Length).Insert(old.Index, version)
            : $"{name}{separator}{version}";
    }

    private string PackageOf(string package) =>
        (Versions.Of(package).Length > 0 ? WithVersion(package, '.') : $"{package}.{_version}").TrimStart('.');

    private string NameOf(ProtoFile file) => $"{WithVersion(file.Descriptor.Name[..^".proto".Length], '_')}.proto";

    private string TextOf(ProtoFile file, string text)
    {
        foreach (var other in _files)
        {
            text = text.Replace($"\"{other.Descriptor.Name}\"", $"\"{NameOf(other)}\"");
        }

        foreach (var package in _source.Packages.Where(package => package.Length > 0))
        {
            var name = Regex.Escape(package);
            text = Regex.Replace(
                text,
                $@"(?<=\bpackage\s+){name}(?=\s*;)|(?<=[\s(<,]\.?){name}(?=\.[A-Z])",
                PackageOf(package)
            );
        }

        text = NamespaceOption()
            .Replace(text, option => option.Groups["name"].Value switch
                {
                    "go_package" => WithVersion(option.Value, '/'),
                    var name => WithVersion(option.Value, '.', isPascal: name != "java_package"),
                });
        text = Route()
            .Replace(text, route =>
                _prefix
                + (
                    route.Value.StartsWith($"{_oldPrefix}/", StringComparison.Ordinal)
                        ? route.Value[_oldPrefix.Length..]
                        : route.Value
                )
            );
        return file.Descriptor.Package.Length > 0
            ? text
            : throw new Refusal($"{file.Path} has no package, which a version needs. Give it one, such as shop.v1.");
    }

    private void CopyLock(ProtoLock locked)
    {
        foreach (var package in _source.Packages)
        {
            foreach (
                var (key, entry) in locked
                    .Now.Where(own => Regex.IsMatch(own.Key, $@"^{Regex.Escape(package)}\.[A-Z]"))
                    .ToList()
            )
            {
                locked.Now[PackageOf(package) + key[package.Length..]] = entry;
            }
        }
    }

    /// <summary>Rules and the policies of an entity hold for all its messages. These do not.</summary>
    private void WarnOfCode() =>
        _source.Warnings.AddRange([
            .. from served in _source.Resources.Values
            where served.Shape.Message is not null
            select $"AddResource pairs {served.Shape.Message}. Call it for the {served.Message.Name} of {_version} too, with the same options.",
            .. from method in _source.Survey.Overridden
            where _source.Packages.Contains(string.Join('.', method.Split('.').SkipLast(2)))
            select $"A handler overrides {method}, and does not run for {_version}. Override that too, or move what must always hold into rules.",
            $"A policy that names a message or a service does not hold for {_version}. One that names the entity does.",
        ]);
}
