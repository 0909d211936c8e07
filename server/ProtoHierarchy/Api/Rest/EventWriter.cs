using System.Buffers;
using System.Text;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using ProtoHierarchy.Api.Standard;

namespace ProtoHierarchy.Api.Rest;

/// <summary>
/// Writes a watch's messages as lines of JSON, or as server-sent events whose ids are their tokens. The transcoder's
/// writer would send each by itself, where this one obeys <see cref="WriteFlags.BufferHint"/>.
/// </summary>
internal sealed class EventWriter<T>(HttpResponse response, RestCall call) : IServerStreamWriter<T>
{
    private readonly FlatField? _token = call.Route.Output.FieldsNamed(StandardField.ResumeToken.Name).FirstOrDefault();

    public WriteOptions? WriteOptions { get; set; }

    public async Task WriteAsync(T message)
    {
        var (wire, sent) = (response.BodyWriter, (IMessage)message!);
        await (response.HasStarted ? Task.CompletedTask : response.StartAsync());
        if (call.SendsEvents && _token?.GetText(sent) is { } id)
        {
            Encoding.UTF8.GetBytes($"id: {id.ReplaceLineEndings("")}\n", wire);
        }

        wire.Write(call.SendsEvents ? "data: "u8 : ""u8);
        wire.Write(call.Route.Output.ToUtf8(sent).Span);
        wire.Write(call.SendsEvents ? "\n\n"u8 : "\n"u8);
        if (WriteOptions?.Flags.HasFlag(WriteFlags.BufferHint) != true)
        {
            await wire.FlushAsync(response.HttpContext.RequestAborted);
        }
    }
}
