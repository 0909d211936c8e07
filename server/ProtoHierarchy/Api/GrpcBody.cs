using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Pipelines;
using Google.Protobuf.Reflection;
using ProtoHierarchy.Errors;

namespace ProtoHierarchy.Api;

/// <summary>
/// Looks at a large gRPC request before it is parsed, and leaves it unread. Two bytes can stand for a whole message,
/// so 4 MiB could otherwise become hundreds of megabytes before any limit on a list applies.
/// </summary>
internal static class GrpcBody
{
    private const int Prefix = 5;
    private const int CostOfMessage = 4;

    /// <summary>The refusal, or null. What is malformed is left for gRPC to refuse.</summary>
    public static async ValueTask<ApiException?> CheckAsync(PipeReader body, MessageDescriptor request)
    {
        try
        {
            var prefix = await PeekAsync(body, Prefix);
            var length = prefix.Length < Prefix ? 0 : BinaryPrimitives.ReadUInt32BigEndian(prefix.AsSpan(1));
            if (length > Limits.MessageBytes)
            {
                return ApiException.TooLarge();
            }

            if (length == 0 || (prefix[0] == 0 && length < Limits.Values / 2))
            {
                return null;
            }

            var frame = await PeekAsync(body, Prefix + (int)length);
            var message = new ArraySegment<byte>(frame)[Prefix..];
            if (prefix[0] != 0)
            {
                using var gzip = new GZipStream(
                    new MemoryStream(frame, Prefix, message.Count),
                    CompressionMode.Decompress
                );
                var plain = new MemoryStream();
                var chunk = new byte[1 << 16];
                while (plain.Length <= Limits.MessageBytes && gzip.Read(chunk) is > 0 and var read)
                {
                    plain.Write(chunk, 0, read);
                }

                message = new(plain.GetBuffer(), 0, (int)plain.Length);
            }

            using var input = new CodedInputStream(message.Array, message.Offset, message.Count);
            return message.Count > Limits.MessageBytes ? ApiException.TooLarge()
                : CostOf(input, request, message.Offset + message.Count, depth: 0) > Limits.Values
                    ? new(
                        ErrorReason.MalformedBody,
                        "The request has too many values, or is nested too deep. Send it in smaller parts."
                    )
                : null;
        }
        catch (Exception error) when (error is IOException or InvalidDataException or OperationCanceledException)
        {
            return null;
        }
    }

    private static async ValueTask<byte[]> PeekAsync(PipeReader body, int length)
    {
        var buffer = (await body.ReadAtLeastAsync(length)).Buffer;
        var bytes = buffer.Slice(0, Math.Min(length, buffer.Length)).ToArray();
        body.AdvanceTo(buffer.Start);
        return bytes;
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
