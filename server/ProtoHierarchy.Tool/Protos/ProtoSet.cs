using Google.Protobuf.Reflection;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>The protos of a project.</summary>
internal sealed class ProtoSet
{
    private readonly Dictionary<string, Block> _blocks = [];
    private readonly HashSet<string> _names = [];

    public ProtoSet(List<ProtoFile> files, List<string> foreignServices)
    {
        Files = files;
        foreach (var file in files)
        {
            var (proto, package) = (file.Descriptor, file.Descriptor.Package);
            Add(
                file,
                package,
                [FileDescriptorProto.MessageTypeFieldNumber],
                proto.MessageType,
                [FileDescriptorProto.EnumTypeFieldNumber],
                proto.EnumType
            );
            _names.UnionWith(proto.Service.Select(service => Join(package, service.Name)));
        }

        var services = files
            .SelectMany(
                file => file.Descriptor.Service,
                (file, service) => (Name: Join(file.Descriptor.Package, service.Name), service.Method)
            )
            .ToList();
        Methods =
        [
            .. services.Where(service => !foreignServices.Contains(service.Name)).SelectMany(service => service.Method),
        ];
        Served = ReachedBy(Methods);
        Used = ReachedBy(services.SelectMany(service => service.Method));
    }

    public List<ProtoFile> Files { get; }

    /// <summary>Those of the services that are not all the application's own.</summary>
    public List<MethodDescriptorProto> Methods { get; }

    /// <summary>What those methods take or give, at any depth.</summary>
    public HashSet<Block> Served { get; }

    /// <summary>Every message and enum.</summary>
    public IEnumerable<Block> Blocks => _blocks.Values;

    private HashSet<Block> Used { get; }

    /// <summary>The type of a field or of a map's values, with the variants of a number as one.</summary>
    public static string TypeOf(FieldDescriptorProto field) =>
        field.HasTypeName
            ? field.TypeName.TrimStart('.')
            : field.Type.ToString().ToLowerInvariant() switch
            {
                "sint32" or "sfixed32" => "int32",
                "sint64" or "sfixed64" => "int64",
                "fixed32" => "uint32",
                "fixed64" => "uint64",
                var name => name,
            };

    public static bool IsWellKnown(string type) => GoogleImports.Types.ContainsKey(type);

    /// <summary>A type as a file can write it. The file then imports what that needs.</summary>
    public static string Use(ProtoFile file, string type)
    {
        if (GoogleImports.Types.TryGetValue(type, out var source))
        {
            file.Import(source);
        }

        return type;
    }

    public static string Use(ProtoFile file, Block type)
    {
        file.Import(type.File.Descriptor.Name);
        var package = file.Descriptor.Package;
        return package.Length > 0 && type.File.Descriptor.Package == package
            ? type.FullName[(package.Length + 1)..]
            : type.FullName;
    }

    public Block? Find(string fullName) => _blocks.GetValueOrDefault(fullName.TrimStart('.'));

    /// <summary>Whether just one method takes or gives a message, and no field holds it.</summary>
    public bool IsUsedOnce(Block message) =>
        Files
            .SelectMany(file => file.Descriptor.Service)
            .SelectMany(service => service.Method)
            .SelectMany(method => new[] { method.InputType, method.OutputType })
            .Concat(_blocks.Values.SelectMany(block => block.Message.Field, (_, field) => field.TypeName))
            .Count(type => type == $".{message.FullName}") == 1;

    /// <summary>Whether a file imports another, at any depth.</summary>
    public bool Imports(ProtoFile file, ProtoFile other) =>
        Files.Exists(next =>
            file.Descriptor.Dependency.Contains(next.Descriptor.Name) && (next == other || Imports(next, other))
        );

    /// <summary>Those of <see cref="Methods"/> that some packages have, or all if they have none.</summary>
    public List<MethodDescriptorProto> MethodsIn(List<string> packages) =>
        Files
            .Where(file => packages.Contains(file.Descriptor.Package))
            .SelectMany(file => file.Descriptor.Service)
            .SelectMany(service => service.Method)
            .Where(Methods.Contains)
            .ToList()
            is [_, ..] own
            ? own
            : Methods;

    /// <summary>One of this name that nothing leads to any more, as that of a class that was removed and is now back.</summary>
    public Block? FindSpare(ProtoFile file, string name, bool isEnum) =>
        Find(Join(file.Descriptor.Package, name)) is { IsNew: false } block
        && block.IsEnum == isEnum
        && !Used.Contains(block)
            ? block
            : null;

    public bool Has(ProtoFile file, string name) => _names.Contains(Join(file.Descriptor.Package, name));

    /// <summary>A new message or enum at the end of a file, with the first of these names that is free, or else with a number.</summary>
    public Block Define(ProtoFile file, string? comment, bool isEnum, params string[] names)
    {
        var name = names
            .Concat(Enumerable.Range(2, 100).Select(number => $"{names[0]}{number}"))
            .First(name => !Has(file, name));
        var block = new Block(
            file,
            Join(file.Descriptor.Package, name),
            path: null,
            message: null,
            isEnum ? new() : null
        )
        {
            Comment = comment,
        };
        _names.Add(block.FullName);
        _blocks[block.FullName] = block;
        return block;
    }

    /// <summary>The messages and enums of these names, and those in the fields that they keep, at any depth.</summary>
    public HashSet<Block> ReachedFrom(IEnumerable<string> names)
    {
        var reached = new HashSet<Block>();
        var waiting = new Queue<string>(names);
        while (waiting.TryDequeue(out var name))
        {
            if (Find(name) is { } block && reached.Add(block))
            {
                block.KeptFields.ToList().ForEach(field => waiting.Enqueue(field.TypeName));
            }
        }

        return reached;
    }

    /// <summary>The new text of each file that changes.</summary>
    public Dictionary<string, string> Render()
    {
        _blocks.Values.Where(block => !block.IsNew).ToList().ForEach(block => block.Flush());
        return Files
            .Select(file => (File: file, Text: file.Render()))
            .Where(rendered => rendered.Text != rendered.File.Text)
            .ToDictionary(changed => changed.File.Path, changed => changed.Text);
    }

    private static string Join(string scope, string name) => scope.Length == 0 ? name : $"{scope}.{name}";

    private void Add(
        ProtoFile file,
        string scope,
        int[] messagePath,
        IEnumerable<DescriptorProto> messages,
        int[] enumPath,
        IEnumerable<EnumDescriptorProto> enums
    )
    {
        foreach (var (index, message) in messages.Index())
        {
            int[] path = [.. messagePath, index];
            var name = Join(scope, message.Name);
            _blocks[name] = new(file, name, path, message, values: null);
            Add(
                file,
                name,
                [.. path, DescriptorProto.NestedTypeFieldNumber],
                message.NestedType,
                [.. path, DescriptorProto.EnumTypeFieldNumber],
                message.EnumType
            );
        }

        foreach (var (index, values) in enums.Index())
        {
            _blocks[Join(scope, values.Name)] = new(
                file,
                Join(scope, values.Name),
                [.. enumPath, index],
                message: null,
                values
            );
        }

        _names.UnionWith(_blocks.Keys);
    }

    private HashSet<Block> ReachedBy(IEnumerable<MethodDescriptorProto> methods) =>
        ReachedFrom(methods.SelectMany(method => new[] { method.InputType, method.OutputType }));
}
