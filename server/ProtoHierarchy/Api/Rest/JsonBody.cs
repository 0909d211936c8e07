using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using ProtoHierarchy.Errors;

namespace ProtoHierarchy.Api.Rest;

/// <summary>Turns a request's bytes into a JSON document, within the limits on size and depth.</summary>
internal static class JsonBody
{
    /// <summary>The body, or null if it is empty.</summary>
    public static async ValueTask<JsonDocument?> ReadAsync(HttpRequest request)
    {
        if (request.ContentLength > Limits.MessageBytes)
        {
            throw ApiException.TooLarge();
        }

        if (request.Headers.ContentEncoding is [not (null or "identity") and var coding, ..])
        {
            throw new ApiException(
                ErrorReason.UnsupportedMediaType,
                $"Content-Encoding {Wording.Quote(coding)} is not supported. Send the body as it is."
            );
        }

        var bytes = await ReadBytesAsync(request);
        return bytes.Count == 0 ? null : Parse(ToUtf8(bytes, request.ContentType));
    }

    public static JsonDocument Parse(ReadOnlyMemory<byte> json)
    {
        if (!Utf8.IsValid(json.Span))
        {
            throw Malformed("is not valid UTF-8. Send it as UTF-8, or name its charset in Content-Type.");
        }

        try
        {
            if (json.Length > Limits.Values && HasTooManyTokens(json.Span))
            {
                throw Malformed($"has more than {Limits.Values} JSON keys and values. Send it in smaller parts.");
            }

            return JsonDocument.Parse(json, new JsonDocumentOptions { MaxDepth = Limits.JsonDepth });
        }
        catch (JsonException error)
        {
            var problem = error.Message.Contains("maximum configured depth", StringComparison.Ordinal)
                ? $"is nested more than {Limits.JsonDepth} deep"
                : "is not valid JSON";
            throw Malformed($"{problem}, at line {error.LineNumber + 1}, byte {error.BytePositionInLine + 1}.");
        }
    }

    private static ApiException Malformed(string problem) =>
        ApiException.Of("body", problem, ErrorReason.MalformedBody);

    private static bool HasTooManyTokens(ReadOnlySpan<byte> json)
    {
        var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = Limits.JsonDepth });
        var tokens = 0;
        while (tokens <= Limits.Values && reader.Read())
        {
            tokens++;
        }

        return tokens > Limits.Values;
    }

    private static async ValueTask<ArraySegment<byte>> ReadBytesAsync(HttpRequest request)
    {
        try
        {
            return await new RequestBytes(request.HttpContext).ReadAsync(request.BodyReader, Limits.MessageBytes);
        }
        catch (IOException error)
        {
            throw error is BadHttpRequestException { StatusCode: 413 }
                ? ApiException.TooLarge()
                : Malformed("did not arrive whole.");
        }
    }

    private static ReadOnlyMemory<byte> ToUtf8(ArraySegment<byte> bytes, string? contentType)
    {
        if (
            !MediaTypeHeaderValue.TryParse(contentType, out var type)
            || !(
                type.MediaType.Equals("application/json", StringComparison.OrdinalIgnoreCase)
                || type.Suffix.Equals("json", StringComparison.OrdinalIgnoreCase)
            )
        )
        {
            var sent = contentType is null ? "missing" : Wording.Quote(contentType);
            throw new ApiException(
                ErrorReason.UnsupportedMediaType,
                $"Content-Type must be application/json, and is {sent}."
            );
        }

        var charset = HeaderUtilities.RemoveQuotes(type.Charset).Value;
        var utf8 = charset?.ToUpperInvariant() is null or "UTF-8" or "UTF8" ? bytes : Convert(bytes, charset!);
        return utf8.AsMemory(utf8.AsSpan().StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0);
    }

    private static ArraySegment<byte> Convert(ArraySegment<byte> bytes, string charset)
    {
        try
        {
            var (encoder, decoder) = (EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
            var encoding = CodePagesEncodingProvider.Instance.GetEncoding(charset, encoder, decoder)
                ?? Encoding.GetEncoding(charset, encoder, decoder);
            return Encoding.Convert(encoding, Encoding.UTF8, bytes.Array!, bytes.Offset, bytes.Count);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw error is DecoderFallbackException
                ? Malformed($"is not valid {charset}.")
                : new ApiException(
                    ErrorReason.UnsupportedMediaType,
                    $"The charset {Wording.Quote(charset)} is not known. Send UTF-8."
                );
        }
    }
}
