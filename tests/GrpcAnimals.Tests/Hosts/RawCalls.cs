using Grpc.Net.Client;

namespace GrpcAnimals.Tests;

internal static class RawCalls
{
    private static readonly Marshaller<byte[]> s_raw = Marshallers.Create<byte[]>(bytes => bytes, bytes => bytes);

    /// <summary>Sends these bytes, as they are, to a method of the animals' service.</summary>
    public static AsyncUnaryCall<byte[]> CallRaw(
        this GrpcChannel channel,
        string method,
        byte[] request,
        CallOptions options = default
    ) =>
        channel
            .CreateCallInvoker()
            .AsyncUnaryCall(
                new Method<byte[], byte[]>(MethodType.Unary, AnimalService.Descriptor.FullName, method, s_raw, s_raw),
                null,
                options,
                request
            );
}
