using System.Collections.Concurrent;
using Google.Protobuf.Reflection;

namespace ProtoHierarchy.FlatJson;

/// <summary>The flat shapes of a set of messages. Keep one and reuse it: it compiles a writer for each shape.</summary>
public sealed class FlatSchema
{
    private readonly ConcurrentDictionary<MessageDescriptor, FlatMessage> _shapes = [];

    /// <summary>The key that names the class, for each message where it is not <c>class</c>.</summary>
    public IReadOnlyDictionary<MessageDescriptor, string> Discriminators { get; init; } =
        new Dictionary<MessageDescriptor, string>();

    /// <summary>Whether a class that has subclasses can have instances of its own. By default none can.</summary>
    public Func<FlatClass, bool> IsConcrete { get; init; } = _ => false;

    /// <summary>Is told of each thing that has no flat form. If it returns, that thing is left out.</summary>
    internal Action<string> Refuse { get; init; } = problem => throw new NotSupportedException(problem);

    /// <summary>The shape of a message.</summary>
    /// <exception cref="NotSupportedException">It has a field with no flat form, such as an Any.</exception>
    public FlatMessage Describe(MessageDescriptor descriptor) =>
        _shapes.GetOrAdd(descriptor, static (descriptor, schema) => new FlatMessage(schema, descriptor), this);

    internal bool Accepts(string? problem)
    {
        if (problem is not null)
        {
            Refuse(problem);
        }

        return problem is null;
    }
}
