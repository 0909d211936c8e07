namespace ProtoHierarchy.Querying.Filtering;

/// <summary>A parsed filter.</summary>
internal abstract record FilterSyntax
{
    public sealed record Junction(bool IsAnd, IReadOnlyList<FilterSyntax> Parts) : FilterSyntax;

    public sealed record Negation(FilterSyntax Operand) : FilterSyntax;

    public sealed record Restriction(Token Field, Token Operator, Token Value) : FilterSyntax
    {
        public bool AsksIfSet => Operator.Text == ":" && Value.Text == "*";
    }

    /// <summary>A word or a phrase with no field.</summary>
    public sealed record Search(Token Words) : FilterSyntax
    {
        /// <summary>Whether only a space parts it from the term before.</summary>
        public bool FollowsSpace { get; init; }
    }

    /// <summary>A piece of the filter as it was written, and where it starts, counting from 0.</summary>
    public sealed record Token(string Text, int Offset)
    {
        public bool IsQuoted => Text[0] is '"' or '\'';
    }
}

/// <summary>What is wrong with a filter, and at which offset.</summary>
internal sealed class FilterException(int offset, string problem) : Exception($"at position {offset + 1}: {problem}");
