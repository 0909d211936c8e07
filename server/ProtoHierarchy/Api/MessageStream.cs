using Google.Protobuf.Reflection;
using Grpc.Core;

namespace ProtoHierarchy.Api;

/// <summary>The answers of a streaming call, for code that knows their type only at run time.</summary>
/// <param name="Descriptor">That type.</param>
/// <param name="SendAsync">Sends one.</param>
/// <param name="Hold">Says whether those that follow may wait in a buffer.</param>
internal sealed record MessageStream(MessageDescriptor Descriptor, Func<IMessage, Task> SendAsync, Action<bool> Hold)
{
    private static readonly WriteOptions s_held = new(WriteFlags.BufferHint);

    public static MessageStream Of<T>(IServerStreamWriter<T> stream, MessageDescriptor descriptor) =>
        new(descriptor, message => stream.WriteAsync((T)message), holds => stream.WriteOptions = holds ? s_held : null);
}
