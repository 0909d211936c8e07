using System.Buffers;
using System.Buffers.Binary;
using System.IO.Pipelines;
using Google.Protobuf.Reflection;
using Grpc.Net.Compression;
using Microsoft.AspNetCore.Http;
using ProtoHierarchy.Errors;

namespace ProtoHierarchy.Api;

/// <summary>
/// Reads and decodes a gRPC request, and checks it before it is parsed. Two bytes can stand for a whole message, so
/// 4 MiB could otherwise become hundreds of megabytes before any limit on a list applies.
/// </summary>
internal sealed class GrpcBody(MessageDescriptor request, IEnumerable<ICompressionProvider> encodings)
{
    private const int Prefix = 5;
    private const int CostOfMessage = 4;

    /// <summary>The request for gRPC to read, no longer compressed. A message that is malformed is left as it is, for gRPC to refuse.</summary>
    /// <exception cref="ApiException">It is too large, or is not one whole message.</exception>
    public async ValueTask<ReadOnlySequence<byte>> ReadAsync(HttpContext context)
    {
        var reader = new RequestBytes(context);
        var frame = await reader.ReadAsync(context.Request.BodyReader, Prefix + Limits.MessageBytes);
        var length = frame.Count < Prefix ? -1L : BinaryPrimitives.ReadUInt32BigEndian(frame.AsSpan(1));
        if (length != frame.Count - Prefix || length < 0)
        {
            throw length > Limits.MessageBytes
                ? ApiException.TooLarge()
                : new ApiException(
                    ErrorReason.MalformedBody,
                    length >= 0 && frame.Count - Prefix > length
                        ? "This method takes one message, and more followed it."
                        : "The request's message is missing or cut short."
                );
        }

        try
        {
            if (frame[0] == 1 && EncodingOf(context.Request) is { } encoding)
            {
                await using var decoder = encoding.CreateDecompressionStream(
                    new MemoryStream(frame.Array!, Prefix, (int)length)
                );
                var plain = await reader.ReadAsync(PipeReader.Create(decoder), Limits.MessageBytes);
                frame = (byte[])[0, 0, 0, 0, 0, .. plain.AsSpan()];
                BinaryPrimitives.WriteInt32BigEndian(frame.AsSpan(1), plain.Count);
            }

            if (frame[0] == 0 && frame.Count >= Limits.Values / 2)
            {
                CheckCost(frame);
            }
        }
        catch (Exception error) when (error is InvalidProtocolBufferException or InvalidDataException)
        {
            // gRPC stops at the same place, having used no more memory than this did.
        }

        return new(frame);
    }

    private ICompressionProvider? EncodingOf(HttpRequest sent)
    {
        var found = encodings.LastOrDefault(encoding => encoding.EncodingName == sent.Headers.GrpcEncoding);
        return (found as BoundedCompression)?.Unbounded ?? found;
    }

    private void CheckCost(ArraySegment<byte> frame)
    {
        using var input = new CodedInputStream(frame.Array, Prefix, frame.Count - Prefix);
        if (CostOf(input, request, frame.Count, depth: 0) > Limits.Values)
        {
            throw new ApiException(
                ErrorReason.MalformedBody,
                "The request has too many values, or is nested too deep. Send it in smaller parts."
            );
        }
    }

    private static long CostOf(CodedInputStream input, MessageDescriptor message, long end, int depth)
    {
        long cost = depth > Limits.JsonDepth ? int.MaxValue : CostOfMessage;
        while (cost <= Limits.Values && input.Position < end && input.ReadTag() is not 0 and var tag)
        {
            if (
                WireFormat.GetTagWireType(tag) == WireFormat.WireType.LengthDelimited
                && message.FindFieldByNumber(WireFormat.GetTagFieldNumber(tag))
                    is { FieldType: FieldType.Message } field
            )
            {
                var length = input.ReadLength();
                cost += CostOf(input, field.MessageType, input.Position + length, depth + 1);
            }
            else
            {
                input.SkipLastField();
                cost++;
            }
        }

        return cost;
    }
}
