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

    /// <summary>A piece of the filter as it was written, and where it starts, counting from 0.</summary>
    public sealed record Token(string Text, int Offset);
}

/// <summary>What is wrong with a filter, and at which offset.</summary>
internal sealed class FilterException(int offset, string problem) : Exception($"at position {offset + 1}: {problem}");
