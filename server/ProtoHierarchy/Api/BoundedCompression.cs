using System.IO.Compression;
using Grpc.Core;
using Grpc.Net.Compression;

namespace ProtoHierarchy.Api;

/// <summary>
/// Stops a message that decodes to more than the limit, which gRPC applies only to its compressed size. It is for the
/// methods that <see cref="GrpcBody"/> does not read for: client streams, and services such as health and reflection.
/// </summary>
internal sealed class BoundedCompression(ICompressionProvider inner, int most) : ICompressionProvider
{
    public ICompressionProvider Unbounded => inner;

    public string EncodingName => inner.EncodingName;

    public Stream CreateCompressionStream(Stream stream, CompressionLevel? compressionLevel) =>
        inner.CreateCompressionStream(stream, compressionLevel);

    public Stream CreateDecompressionStream(Stream stream)
    {
        using var decoder = inner.CreateDecompressionStream(stream);
        var (plain, chunk) = (new MemoryStream(), new byte[16 * 1024]);
        while (decoder.Read(chunk) is > 0 and var read)
        {
            plain.Write(chunk, 0, read);
            if (plain.Length > most)
            {
                throw new RpcException(
                    new Status(StatusCode.ResourceExhausted, "The message is too large once it is decoded.")
                );
            }
        }

        plain.Position = 0;
        return plain;
    }
}
