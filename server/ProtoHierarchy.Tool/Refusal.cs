namespace ProtoHierarchy.Tool;

/// <summary>Why the tool stops, and what to do. No file has changed.</summary>
internal sealed class Refusal(string message) : Exception(message);
