using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Google.Protobuf.Reflection;
using Microsoft.AspNetCore.Grpc.JsonTranscoding;
using ProtoHierarchy.Errors;

namespace ProtoHierarchy.Api.Rest;

/// <summary>
/// Makes the transcoder write flat JSON. It has no public hook for a converter, so this is the one place that
/// reaches into it, and it fails at start-up if a new version has moved what it needs.
/// </summary>
internal sealed class TranscoderSeam(RestRoutes routes) : JsonConverterFactory, IJsonTypeInfoResolver
{
    private static readonly string[] s_serializers = ["UnarySerializerOptions", "ServerStreamingSerializerOptions"];

    public static void Install(GrpcJsonTranscodingOptions transcoding, RestRoutes routes)
    {
        // For the errors that a handler throws as RpcException. The application's own registry is its choice.
        if (transcoding.TypeRegistry == TypeRegistry.Empty)
        {
            transcoding.TypeRegistry = ErrorWriter.DetailTypes;
        }

        var seam = new TranscoderSeam(routes);
        foreach (var name in s_serializers)
        {
            var property = typeof(GrpcJsonTranscodingOptions).GetProperty(
                name,
                BindingFlags.Instance | BindingFlags.NonPublic
            );
            if (property?.GetValue(transcoding) is not JsonSerializerOptions { IsReadOnly: false } options)
            {
                throw new InvalidOperationException(
                    $"This version of Microsoft.AspNetCore.Grpc.JsonTranscoding has no {name} for ProtoHierarchy to extend. Use 10.0."
                );
            }

            options.Converters.Insert(0, seam);
            options.TypeInfoResolver = JsonTypeInfoResolver.Combine(seam, options.TypeInfoResolver);
        }
    }

    public override bool CanConvert(Type typeToConvert) => routes.FindOutput(typeToConvert) is not null;

    public override JsonConverter? CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter?)
            Activator.CreateInstance(
                typeof(Converter<>).MakeGenericType(typeToConvert),
                routes.FindOutput(typeToConvert)
            );

    public JsonTypeInfo? GetTypeInfo(Type type, JsonSerializerOptions options) =>
        CanConvert(type) ? JsonTypeInfo.CreateJsonTypeInfo(type, options) : null;

    private sealed class Converter<T>(FlatMessage shape) : JsonConverter<T>
        where T : IMessage, new()
    {
        /// <summary>The transcoder drops a converter's errors, so the REST layer reads the body and leaves it <c>{}</c>.</summary>
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.Read() && reader.TokenType == JsonTokenType.EndObject
                ? new T()
                : throw new InvalidOperationException(
                    $"A service that takes {typeof(T).Name} needs MapHierarchyService."
                );

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            shape.Write(writer, value);
    }
}
