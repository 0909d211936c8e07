using System.Text;
using Google.Protobuf.Reflection;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>The text of one proto, with edits at the places that protoc gives. All else stays as it is, byte for byte.</summary>
internal sealed class ProtoFile
{
    private const int TabWidth = 8;

    private readonly List<int> _lineStarts = [0];
    private readonly List<(Range Old, string New)> _edits = [];
    private readonly List<Func<string>> _appended = [];
    private readonly SortedSet<string> _imports = new(StringComparer.Ordinal);
    private bool _hasLostDefinitions;

    public ProtoFile(string path, string text, FileDescriptorProto descriptor)
    {
        (Path, Text, Descriptor) = (path, text, descriptor);
        _lineStarts.AddRange(text.Index().Where(unit => unit.Item == '\n').Select(unit => unit.Index + 1));
    }

    public string Path { get; }

    public string Text { get; }

    public FileDescriptorProto Descriptor { get; }

    /// <summary>One that is not written yet.</summary>
    /// <param name="root">The folder that imports are relative to.</param>
    /// <param name="package">Such as <c>shop.v1</c>.</param>
    /// <param name="csharp">The namespace of its generated code.</param>
    public static ProtoFile New(string root, string package, string csharp)
    {
        var name = $"{package.Replace('.', '/')}/{package.Split('.')[^2]}.proto";
        var descriptor = new FileDescriptorProto
        {
            Name = name,
            Package = package,
            SourceCodeInfo = new(),
        };
        descriptor.SourceCodeInfo.Location.Add(
            new SourceCodeInfo.Types.Location
            {
                Path = { FileDescriptorProto.PackageFieldNumber },
                Span = { 2, 0, $"package {package};".Length },
            }
        );
        var file = new ProtoFile(
            System.IO.Path.Combine(root, name),
            $"syntax = \"proto3\";\n\npackage {package};\n",
            descriptor
        );
        file.Append(() => $"option csharp_namespace = \"{csharp}\";\n");
        return file;
    }

    public IEnumerable<SourceCodeInfo.Types.Location> PlacesOf(IEnumerable<int> path) =>
        Descriptor.SourceCodeInfo.Location.Where(place => place.Path.SequenceEqual(path));

    public Range RangeOf(SourceCodeInfo.Types.Location place) =>
        OffsetOf(place.Span[0], place.Span[1])..OffsetOf(place.Span[place.Span.Count == 4 ? 2 : 0], place.Span[^1]);

    public Range RangeOf(IEnumerable<int> path) => RangeOf(PlacesOf(path).First());

    /// <summary>The text of each outermost thing inside a place, such as the options between a field's brackets.</summary>
    public List<string> TextsInside(SourceCodeInfo.Types.Location place)
    {
        var (whole, texts) = (RangeOf(place), new List<string>());
        var done = whole.Start.Value + 1;
        foreach (
            var range in Descriptor
                .SourceCodeInfo.Location.Where(other =>
                    other.Path.Take(place.Path.Count - 1).SequenceEqual(place.Path.SkipLast(1))
                )
                .Select(RangeOf)
        )
        {
            if (range.Start.Value >= done && range.End.Value < whole.End.Value)
            {
                texts.Add(Text[range]);
                done = range.End.Value;
            }
        }

        return texts;
    }

    public void Replace(Range old, string text) => _edits.Add((old, text));

    /// <summary>Removes a statement. If it has its lines to itself, they go too, with the comments that are about it.</summary>
    public void Remove(SourceCodeInfo.Types.Location place)
    {
        var range = RangeOf(place);
        var (first, end) = (place.Span[0], Text.IndexOf('\n', range.End.Value));
        var after = end < 0 ? "" : Text[range.End..end].Trim();
        if (
            end < 0
            || !string.IsNullOrWhiteSpace(Text[_lineStarts[first]..range.Start])
            || (after.Length > 0 && !after.StartsWith("//", StringComparison.Ordinal))
        )
        {
            Replace(range, "");
            return;
        }

        Replace(_lineStarts[first - CommentLinesOf(place)]..(end + 1), "");
    }

    /// <summary>The same for a definition, along with the empty line above it and the imports that only it needed.</summary>
    public void RemoveWithGap(SourceCodeInfo.Types.Location place)
    {
        Remove(place);
        _hasLostDefinitions = true;
        var first = place.Span[0] - CommentLinesOf(place);
        if (first > 0 && string.IsNullOrWhiteSpace(Text[_lineStarts[first - 1].._lineStarts[first]]))
        {
            Replace(_lineStarts[first - 1].._lineStarts[first], "");
        }
    }

    /// <summary>Gives a statement other comment lines, unless it shares its line or has a block comment.</summary>
    public bool TryReplaceComment(SourceCodeInfo.Types.Location place, IEnumerable<string> lines)
    {
        var (line, count) = (place.Span[0], CommentLinesOf(place));
        var indent = Text[_lineStarts[line]..RangeOf(place).Start];
        if (!string.IsNullOrWhiteSpace(indent) || (count == 0 && place.HasLeadingComments))
        {
            return false;
        }

        Replace(_lineStarts[line - count].._lineStarts[line], string.Concat(lines.Select(own => $"{indent}{own}\n")));
        return true;
    }

    /// <summary>Adds lines before the closing brace of a service, a message, an enum or a oneof.</summary>
    public void AddInside(Range block, IEnumerable<string> lines)
    {
        var brace = block.End.Value - 1;
        var (open, last) = (Text.LastIndexOf('\n', block.Start.Value) + 1, Text.LastIndexOf('\n', brace) + 1);
        var indent = string.Concat(Text[open..].TakeWhile(unit => unit is ' ' or '\t'));
        var text = string.Concat(lines.Select(line => line.Length == 0 ? "\n" : $"{indent}  {line}\n"));
        var isAlone = string.IsNullOrWhiteSpace(Text[last..brace]);
        Replace(isAlone ? last..last : brace..brace, isAlone ? text : $"\n{text}{indent}");
    }

    /// <summary>Adds a definition at the end. Its text is asked for once all is known.</summary>
    public void Append(Func<string> definition) => _appended.Add(definition);

    public void Import(string file)
    {
        if (file != Descriptor.Name && !Descriptor.Dependency.Contains(file))
        {
            _imports.Add(file);
        }
    }

    /// <summary>The text with all edits, in the line ends that it had.</summary>
    public string Render()
    {
        string Own(string added) => Text.Contains("\r\n") ? added.ReplaceLineEndings("\r\n") : added;

        var tail = string.Concat(_appended.Select(definition => $"\n{definition()}"));
        var (text, done) = (new StringBuilder(), 0);
        foreach (
            var (old, added) in _edits
                .Concat(ImportEdits())
                .OrderBy(edit => edit.Old.Start.Value)
                .ThenBy(edit => edit.Old.End.Value > edit.Old.Start.Value)
                .ThenByDescending(edit => edit.Old.End.Value)
        )
        {
            // An edit inside something that is removed goes with it.
            if (old.Start.Value >= done)
            {
                text.Append(Text[done..old.Start]).Append(Own(added));
                done = old.End.Value;
            }
        }

        text.Append(Text[done..]).Append(Own(tail.Length > 0 && !Text.EndsWith('\n') ? $"\n{tail}" : tail));
        return _hasLostDefinitions ? GoogleImports.WithoutUnused(text.ToString()) : text.ToString();
    }

    private int CommentLinesOf(SourceCodeInfo.Types.Location place) =>
        Enumerable
            .Range(1, place.LeadingComments.Count('\n'))
            .TakeWhile(above => Text.AsSpan(_lineStarts[place.Span[0] - above]).TrimStart(" \t").StartsWith("//"))
            .Count();

    private IEnumerable<(Range Old, string New)> ImportEdits()
    {
        var known = Descriptor
            .Dependency.Select(
                (name, index) =>
                    (Name: name, Line: PlacesOf([FileDescriptorProto.DependencyFieldNumber, index]).First().Span[0])
            )
            .ToList();
        var header =
            known.Count > 0
                ? known[^1].Line
                : Descriptor
                    .SourceCodeInfo.Location.Where(place =>
                        place.Path is [FileDescriptorProto.PackageFieldNumber or FileDescriptorProto.SyntaxFieldNumber]
                    )
                    .Max(place => place.Span[0]);
        foreach (var (index, name) in _imports.Index())
        {
            var next = known.FindIndex(other => string.CompareOrdinal(other.Name, name) > 0);
            var at = _lineStarts[next >= 0 ? known[next].Line : header + 1];
            yield return (at..at, $"{(known.Count == 0 && index == 0 ? "\n" : "")}import \"{name}\";\n");
        }
    }

    /// <summary>protoc counts bytes, and a tab reaches the next multiple of eight.</summary>
    private int OffsetOf(int line, int column)
    {
        var (offset, counted) = (_lineStarts[line], 0);
        foreach (var rune in Text.AsSpan(offset).EnumerateRunes())
        {
            if (counted >= column)
            {
                break;
            }

            counted += rune.Value == '\t' ? TabWidth - (counted % TabWidth) : rune.Utf8SequenceLength;
            offset += rune.Utf16SequenceLength;
        }

        return offset;
    }
}
