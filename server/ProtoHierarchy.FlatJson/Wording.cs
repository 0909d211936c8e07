using System.Globalization;
using System.Text;

namespace ProtoHierarchy.FlatJson;

/// <summary>The pieces that error messages share.</summary>
internal static class Wording
{
    public static string Join(string path, string name) => path.Length == 0 ? name : $"{path}.{name}";

    public static string A(string noun) =>
        ("AEIOUaeiou".Contains(noun[0]) && !noun.StartsWith("use", StringComparison.OrdinalIgnoreCase) ? "an " : "a ")
        + noun;

    /// <summary>The items of a list that has commas between them.</summary>
    public static string[] List(string text) =>
        text.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    public static string Quote(string text) => $"\"{Show(text)}\"";

    /// <summary>A caller's text, cut short and with nothing in it that a terminal or a log would act on.</summary>
    public static string Show(string text, int longest = 60)
    {
        var shown = new StringBuilder();
        foreach (var rune in text.EnumerateRunes())
        {
            if (shown.Length >= longest)
            {
                return shown + "...";
            }

            var hidden = Rune.GetUnicodeCategory(rune) is UnicodeCategory.Control or UnicodeCategory.Format;
            shown.Append(hidden ? $"\\u{rune.Value:x4}" : rune.ToString());
        }

        return shown.ToString();
    }

    public static string OtherClass(string path, IEnumerable<FlatField> fields, FlatClass actual)
    {
        var owners = string.Join(" and ", fields.Select(field => field.Owner.Name));
        var own = actual.Fields.Except(actual.Message.Root.Fields).Select(field => field.Name).ToList();
        var article = A(actual.Name);
        return $"{path} is a field of {owners}, and this {actual.Message.Noun} is {article}."
            + (own.Count == 0 ? "" : $" A{article[1..]} has: {string.Join(", ", own)}.");
    }

    /// <summary>Without regard to case or underscores.</summary>
    public static bool AreSameName(string left, string right) =>
        left.Replace("_", "").Equals(right.Replace("_", ""), StringComparison.OrdinalIgnoreCase);
}
