using System.Text.RegularExpressions;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Changes the variables in the routes of one method. protoc gives no places inside an option, so it goes by the text.</summary>
internal sealed class RouteEdits(Run run, WrittenMethod method)
{
    private readonly Range _place = method.File.RangeOf(method.Path);
    private string? _text;

    public WrittenMethod Method => method;

    private string Text => _text ?? method.File.Text[_place];

    public void Rename(string variable, string name) => _text = Text.Replace($"{{{variable}}}", $"{{{name}}}");

    /// <summary>Removes the further bindings that have it. The first one is a person's to change.</summary>
    public void Drop(string variable)
    {
        const string Rest = """(?:"[^"]*"|[^{}"])*""";
        var held = $"{{{variable}}}";
        _text = Regex.Replace(Text, $$"""\s*additional_bindings\s*:?\s*\{{{Rest}}\}[,;]?""", binding =>
            binding.Value.Contains(held, StringComparison.Ordinal) ? "" : binding.Value
        );
        if (Regex.IsMatch(_text, $"\"/[^\"]*{Regex.Escape(held)}"))
        {
            run.Problems.Add(
                $"The route of {method.Name} has {held}, which is to go. Change the route, or remove the method."
            );
        }
    }

    public void Flush()
    {
        if (Text != method.File.Text[_place])
        {
            method.File.Replace(_place, Text.ReplaceLineEndings("\n"));
        }
    }
}
