using Google.Protobuf.Reflection;

namespace ProtoHierarchy.Model.Pairing;

/// <summary>All that start-up finds wrong, to be said in one go.</summary>
internal sealed class Differences
{
    private readonly List<string> _problems = [];
    private readonly Dictionary<MessageDescriptor, int> _lastNumbers = [];

    public bool Any => _problems.Count > 0;

    /// <summary>What does not stop start-up, but that the application's team should know.</summary>
    public List<string> Warnings { get; } = [];

    public void Add(string problem) => _problems.Add(problem);

    /// <summary>The declaration of a field that a message lacks, with a number that is free in it.</summary>
    public string Line(MessageDescriptor message, string type, string name, bool isOutputOnly = false)
    {
        if (!_lastNumbers.TryGetValue(message, out var last))
        {
            var reserved = message.ToProto().ReservedRange.Select(range => range.End - 1).Where(end => end < 19_000);
            last = message
                .Fields.InDeclarationOrder()
                .Select(field => field.FieldNumber)
                .Concat(reserved)
                .DefaultIfEmpty()
                .Max();
        }

        return Line(type, name, _lastNumbers[message] = last + 1, isOutputOnly);
    }

    public static string Line(string type, string name, int number, bool isOutputOnly) =>
        $"{type} {Names.OfField(name)} = {number}{(isOutputOnly ? " [(google.api.field_behavior) = OUTPUT_ONLY]" : "")};";

    public void ThrowIfAny() => ThrowIfAny(_problems);

    public static void ThrowIfAny(List<string> problems)
    {
        if (problems.Count > 0)
        {
            var lines = problems.Distinct().Select(problem => $"{Environment.NewLine}- {problem}");
            throw new InvalidOperationException($"ProtoHierarchy cannot serve this model:{string.Concat(lines)}");
        }
    }
}
