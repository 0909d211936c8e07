using System.Reflection;

namespace ProtoHierarchy.Methods.Requests;

/// <summary>What a handler does to a row.</summary>
/// <param name="Class">The class of the rows that it is for.</param>
/// <param name="Code">The handler's own lambda or method.</param>
/// <param name="RunAsync">Calls that.</param>
internal sealed record RowAction(Type Class, MethodInfo Code, Func<object, Task> RunAsync);
