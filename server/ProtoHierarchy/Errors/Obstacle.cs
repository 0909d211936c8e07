namespace ProtoHierarchy.Errors;

/// <summary>One violation of a <c>google.rpc.PreconditionFailure</c>.</summary>
internal sealed record Obstacle(Enum Type, string Subject, string Description);
