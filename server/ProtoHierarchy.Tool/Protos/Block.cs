using Google.Protobuf.Reflection;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>A message or an enum, written or new, and what is to change in it. A number is never given twice.</summary>
internal sealed class Block
{
    public const string LeftOutWords = " is left out";

    private const int ImplementationNumbers = 19_000;
    private const int Width = 100;

    private readonly int[]? _path;
    private readonly List<string> _lines = [];
    private readonly List<string> _added = [];
    private readonly List<string> _subclasses = [];
    private readonly List<int> _removed = [];
    private readonly List<string> _freed = [];
    private readonly List<string> _reservations = [];
    private readonly List<string> _reservedNow = [];
    private int _last;

    /// <summary>One that is written at <paramref name="path"/>, or a new one if that is null.</summary>
    public Block(ProtoFile file, string fullName, int[]? path, DescriptorProto? message, EnumDescriptorProto? values)
    {
        (File, FullName, _path, IsEnum) = (file, fullName, path, values is not null);
        Message = message ?? new();
        Entries =
        [
            .. values?.Value.Select(value => (value.Name, value.Number))
                ?? Message.Field.Select(field => (field.Name, field.Number)),
        ];
        ReservedNames = [.. values?.ReservedName ?? Message.ReservedName];
        var reserved = values?.ReservedRange.Select(range => range.End)
            ?? Message.ReservedRange.Select(range => range.End - 1);
        _last = Entries
            .Select(entry => entry.Number)
            .Concat(reserved)
            .Where(number => IsEnum ? number < int.MaxValue : number < ImplementationNumbers)
            .Append(0)
            .Max();
    }

    public ProtoFile File { get; }

    public string FullName { get; }

    public string Name => FullName.Split('.')[^1];

    public bool IsEnum { get; }

    public bool IsNew => _path is null;

    public DescriptorProto Message { get; }

    /// <summary>Its fields or values as they were read.</summary>
    public List<(string Name, int Number)> Entries { get; }

    public List<string> ReservedNames { get; }

    public string? Comment { get; init; }

    /// <summary>Its written fields that are not being removed.</summary>
    public IEnumerable<FieldDescriptorProto> KeptFields => Message.Field.Where((_, index) => !_removed.Contains(index));

    /// <summary>Whether it is declared in no message.</summary>
    public bool IsOutermost => _path is null or [_, _];

    private int Kind => Message.OneofDecl.ToList().FindIndex(oneof => oneof.Name == "kind");

    /// <summary>The reserved names whose comments say that a property is left out. Others are those of what was removed.</summary>
    public List<string> LeftOut =>
        field ??=
            IsNew || IsEnum
                ? []
                :
                [
                    .. Reservations()
                        .Where(found =>
                            found.Statement.LeadingComments.Contains(LeftOutWords, StringComparison.Ordinal)
                        )
                        .SelectMany(found => found.Names),
                ];

    public static IEnumerable<string> Commented(string? comment, string line) => LinesOf(comment).Append(line);

    public static IEnumerable<string> LinesOf(string? comment)
    {
        var text = "//";
        foreach (var word in comment?.Split(' ') ?? [])
        {
            if (text.Length > 2 && text.Length + word.Length >= Width)
            {
                yield return text;
                text = "//";
            }

            text += $" {word}";
        }

        if (comment is not null)
        {
            yield return text;
        }
    }

    public bool IsSubclass(FieldDescriptorProto field) => field.HasOneofIndex && field.OneofIndex == Kind;

    /// <summary>Whether a field or a value of this name is written, or has been added.</summary>
    public bool Has(string name) => Entries.Exists(entry => entry.Name == name) || _added.Contains(name);

    public bool IsReserved(string name) =>
        ReservedNames.Except(_freed).Concat(_reservedNow).Any(reserved => Names.AreSame(reserved, name));

    /// <param name="comment">What it says above.</param>
    /// <param name="start">The declaration, up to the equals sign.</param>
    /// <param name="options">What follows the number.</param>
    /// <param name="number">Null for the next free one.</param>
    public int Add(string? comment, string start, string options = "", int? number = null)
    {
        number ??= NextNumber();
        _added.Add(start.Split(' ')[^1]);
        _lines.AddRange(Commented(comment, $"{start} = {number}{options};"));
        return number.Value;
    }

    public int AddSubclass(string start)
    {
        var number = NextNumber();
        _subclasses.Add($"{start} = {number};");
        return number;
    }

    /// <summary>Takes out a field or a value, and reserves its number and its name.</summary>
    public void Remove(int index, string? why = null)
    {
        _removed.Add(index);
        _reservations.Add($"reserved {Entries[index].Number};");
        Reserve(Entries[index].Name, why);
    }

    public void Reserve(string name, string? why = null)
    {
        _reservations.AddRange(Commented(why, $"reserved \"{name}\";"));
        _reservedNow.Add(name);
    }

    /// <summary>Lets a name be used again. Its old number stays reserved.</summary>
    public void Free(string name) => _freed.AddRange(ReservedNames.Where(reserved => Names.AreSame(reserved, name)));

    public void Rename(int index, string name)
    {
        Free(name);
        _added.Add(name);
        File.Replace(File.RangeOf([.. PathOf(index), FieldDescriptorProto.NameFieldNumber]), name);
    }

    /// <summary>The option that a field needs to keep its name in JSON through a rename, unless it has one.</summary>
    public List<string> KeepJsonName(int index) =>
        File.PlacesOf([.. PathOf(index), FieldDescriptorProto.JsonNameFieldNumber]).Any()
            ? []
            : [$"json_name = \"{Message.Field[index].JsonName}\""];

    /// <summary>Where one of its fields or values is written, or with no index where it is itself.</summary>
    public SourceCodeInfo.Types.Location PlaceOf(int? index = null) =>
        File.PlacesOf(index is { } own ? PathOf(own) : _path!).First();

    public void MakeOptional(int index) =>
        File.Replace(File.RangeOf(PathOf(index)).Start..File.RangeOf(PathOf(index)).Start, "optional ");

    /// <summary>Adds options to a field, and takes off those whose text <paramref name="drops"/> holds for.</summary>
    public void SetOptions(int index, List<string> added, Predicate<string> drops)
    {
        if (File.PlacesOf([.. PathOf(index), FieldDescriptorProto.OptionsFieldNumber]).FirstOrDefault() is not { } own)
        {
            var end = File.RangeOf(PathOf(index)).End.Value - 1;
            File.Replace(end..end, added.Count == 0 ? "" : $" [{string.Join(", ", added)}]");
            return;
        }

        var (brackets, written) = (File.RangeOf(own), File.TextsInside(own));
        if (!written.Exists(drops))
        {
            var end = brackets.End.Value - 1;
            File.Replace(end..end, string.Concat(added.Select(option => $", {option}")));
            return;
        }

        var options = string.Join(", ", written.Where(option => !drops(option)).Concat(added));
        var start = File.Text.AsSpan(..brackets.Start).TrimEnd(' ').Length;
        File.Replace(start..brackets.End, options.Length == 0 ? "" : $" [{options}]");
    }

    /// <summary>The whole of a new one.</summary>
    public string Render()
    {
        var lines = Additions(hasKind: false).Select(line => line.Length == 0 ? "" : $"  {line}").ToList();
        var head = string.Join('\n', Commented(Comment, $"{(IsEnum ? "enum" : "message")} {Name} {{"));
        return lines.Count == 0 ? $"{head}}}\n" : $"{head}\n{string.Join('\n', lines)}\n}}\n";
    }

    /// <summary>Gives its file the changes to a written one.</summary>
    public void Flush()
    {
        var members = Message
            .Field.Index()
            .Where(field => IsSubclass(field.Item))
            .Select(field => field.Index)
            .ToList();
        var hasKind = members.Count > 0;
        if (hasKind && _subclasses.Count > 0)
        {
            File.AddInside(File.RangeOf([.. _path!, DescriptorProto.OneofDeclFieldNumber, Kind]), _subclasses);
        }
        else if (hasKind && members.TrueForAll(_removed.Contains))
        {
            File.Remove(File.PlacesOf([.. _path!, DescriptorProto.OneofDeclFieldNumber, Kind]).First());
        }

        _removed.ForEach(index => File.Remove(File.PlacesOf(PathOf(index)).First()));
        FlushFreed();
        if (Additions(hasKind) is [_, ..] lines)
        {
            File.AddInside(File.RangeOf(_path!), lines);
        }
    }

    private int[] PathOf(int index) => [.. _path!, DescriptorProto.FieldFieldNumber, index];

    private int NextNumber()
    {
        bool IsTaken(int number) =>
            Entries.Exists(entry => entry.Number == number)
            || Message.ReservedRange.Any(range => number >= range.Start && number < range.End)
            || Message.ExtensionRange.Any(range => number >= range.Start && number < range.End);

        if (IsTaken(++_last))
        {
            throw new Refusal(
                $"{FullName} has reserved the numbers after its last field. Free some that were never used."
            );
        }

        return _last;
    }

    private List<string> Additions(bool hasKind)
    {
        List<string>[] groups =
        [
            _lines,
            hasKind || _subclasses.Count == 0
                ? []
                :
                [
                    "// Its class, with the fields that only that class has.",
                    "oneof kind {",
                    .. _subclasses.Select(line => $"  {line}"),
                    "}",
                ],
            _reservations,
        ];
        return
        [
            .. groups
                .Where(group => group.Count > 0)
                .SelectMany((group, index) => index == 0 ? group : group.Prepend("")),
        ];
    }

    private IEnumerable<(SourceCodeInfo.Types.Location Statement, List<string> Names)> Reservations()
    {
        int[] path =
        [
            .. _path!,
            IsEnum ? EnumDescriptorProto.ReservedNameFieldNumber : DescriptorProto.ReservedNameFieldNumber,
        ];
        foreach (var statement in File.PlacesOf(path))
        {
            var range = File.RangeOf(statement);
            var names = ReservedNames
                .Where(
                    (_, index) =>
                        File.RangeOf([.. path, index]).Start.Value is var at
                        && at > range.Start.Value
                        && at < range.End.Value
                )
                .ToList();
            yield return (statement, names);
        }
    }

    private void FlushFreed()
    {
        foreach (var (statement, names) in Reservations())
        {
            if (names.TrueForAll(_freed.Contains))
            {
                File.Remove(statement);
            }
            else if (names.Exists(_freed.Contains))
            {
                File.Replace(
                    File.RangeOf(statement),
                    $"reserved {string.Join(", ", names.Except(_freed).Select(name => $"\"{name}\""))};"
                );
            }
        }
    }
}
