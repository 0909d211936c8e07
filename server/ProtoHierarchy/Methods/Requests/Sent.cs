namespace ProtoHierarchy.Methods.Requests;

/// <summary>A value of a request, and what an error calls its place.</summary>
internal readonly record struct Sent<T>(T Value, string At);
