using Microsoft.AspNetCore.Http;
using ProtoHierarchy.Api;
using ProtoHierarchy.Api.Standard;

namespace ProtoHierarchy.Changes.Watching;

/// <summary>
/// Sends a watch's events. It keeps the latest back until the next comes, so that the last of a step can have the token
/// that follows the step. The others have the one before it.
/// </summary>
internal sealed class EventSender
{
    private const int MostHeldBytes = 16 * 1024;
    private static readonly TimeSpan s_stall = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan s_lastWords = TimeSpan.FromSeconds(2);

    private readonly MessageStream _stream;
    private readonly WatchLife _life;
    private readonly HttpContext _http;
    private readonly FlatMessage _shape;
    private readonly (FlatField Type, FlatField Row, FlatField Id, FlatField Token) _fields;
    private readonly object[] _types;
    private IMessage? _latest;
    private int _heldBytes;

    public EventSender(RequestReader request, MessageStream stream, WatchLife life)
    {
        (_stream, _life, _http) = (stream, life, request.Call.Http);
        _shape = ChangeMessages.IsEvent(stream.Descriptor)
            ? request.Resource.Flat.Schema.Describe(stream.Descriptor)
            : throw new InvalidOperationException(
                $"{stream.Descriptor.FullName} needs the fields of an event, as the proto tool writes them."
            );
        FlatField Named(string name) => _shape.FieldsNamed(name)[0];

        _fields = (
            Named("type"),
            request.Resource.FieldIn(_shape, repeated: false),
            Named(StandardField.Id.Name),
            Named(StandardField.ResumeToken.Name)
        );
        _types = Array.ConvertAll(Enum.GetNames<EventType>(), name => _fields.Type.Scalar!.Parse(name).Value!);

        // Otherwise nginx would keep events until its buffer is full.
        _http.Response.Headers["X-Accel-Buffering"] = "no";
        _http.Response.Headers.CacheControl = "no-store";
    }

    /// <summary>That of the events to come.</summary>
    public string Token { get; set; } = "";

    public async ValueTask AddAsync(WatchedRow row)
    {
        await AddAsync(EventType.Changed);
        _fields.Row.SetValue(_latest!, row.Message);
        _heldBytes += row.Size;
    }

    public async ValueTask AddAsync(EventType type, string? id = null)
    {
        await SendLatestAsync(holds: (_heldBytes += 100) < MostHeldBytes);
        _latest = _shape.Root.CreateMessage();
        _fields.Type.SetValue(_latest, _types[(int)type]);
        if (id is not null && !_fields.Id.TrySetText(_latest, id, out var problem))
        {
            throw new InvalidOperationException($"{_fields.Id.Descriptor.FullName} {problem}");
        }
    }

    public ValueTask FlushAsync() => SendLatestAsync(holds: false);

    private async ValueTask SendLatestAsync(bool holds)
    {
        _life.Ended.ThrowIfCancellationRequested();
        if (_latest is not { } message)
        {
            return;
        }

        (_latest, _heldBytes) = (null, holds ? _heldBytes : 0);
        _fields.Token.SetValue(message, Token);
        _stream.Hold(holds);
        var sending = _stream.SendAsync(message);
        await (sending.IsCompleted ? sending : WaitAsync(sending));
    }

    /// <summary>A watcher who does not read can be told nothing, so its call is cut. It has the token of the last event that it got.</summary>
    private async Task WaitAsync(Task sending)
    {
        await sending
            .WaitAsync(s_stall, _life.Clock, _life.Ended)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!sending.IsCompleted)
        {
            _life.EndAsTooSlow();
            await sending.WaitAsync(s_lastWords).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        if (!sending.IsCompleted)
        {
            _http.Abort();
        }

        await sending;
    }
}
