using System.Buffers.Binary;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Google.Protobuf;

namespace GrpcAnimals.Benchmarks;

/// <summary>
/// GetAnimal with random ids, as bare HTTP/2 frames on one connection. h2load can neither vary a body nor read a gRPC
/// status, and a full client would take as much of the shared cores as the server.
/// </summary>
internal sealed class GrpcLoad(int port, int ids) : IDisposable
{
    private const byte Data = 0,
        Headers = 1,
        Reset = 3,
        Settings = 4,
        Ping = 6,
        GoAway = 7,
        WindowUpdate = 8;
    private const int FrameHeader = 9;

    private static readonly byte[] s_headers =
    [
        0x83,
        0x86,
        0x04,
        .. Text("/animals.v1.AnimalService/GetAnimal"),
        0x01,
        .. Text("localhost"),
        0x0F,
        0x10,
        .. Text("application/grpc"),
    ];

    private readonly Socket _socket = new(SocketType.Stream, ProtocolType.Tcp)
    {
        NoDelay = true,
        ReceiveTimeout = 30_000,
    };
    private readonly MemoryStream _output = new();
    private readonly Dictionary<int, long> _started = [];
    private readonly List<double> _latencies = [];
    private int _stream = -1;

    public Result Run(int concurrency, double seconds)
    {
        _socket.Connect(IPAddress.Loopback, port);
        _output.Write("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"u8);

        // With no table of headers, a trailer is plain text in each frame.
        Write(Settings, 0, 0, [0, 1, 0, 0, 0, 0]);
        Write(WindowUpdate, 0, 0, [0x7F, 0, 0, 0]);
        var (input, filled, clock) = (new byte[1 << 16], 0, Stopwatch.StartNew());
        do
        {
            while (_started.Count < concurrency && clock.Elapsed.TotalSeconds < seconds)
            {
                Begin();
            }

            _socket.Send(_output.GetBuffer().AsSpan(0, (int)_output.Length));
            _output.SetLength(0);
            var received = _socket.Receive(input.AsSpan(filled));
            var rest = input.AsSpan(
                0,
                received > 0 ? filled + received : throw new IOException("The server closed the connection.")
            );
            while (
                rest.Length >= FrameHeader
                && FrameHeader + (BinaryPrimitives.ReadInt32BigEndian(rest) >> 8) is var length
                && length <= rest.Length
            )
            {
                Handle(rest[3], rest[4], BinaryPrimitives.ReadInt32BigEndian(rest[5..]), rest[FrameHeader..length]);
                rest = rest[length..];
            }

            rest.CopyTo(input);
            filled = rest.Length;
        } while (_started.Count > 0 || clock.Elapsed.TotalSeconds < seconds);

        return Result.Of(_latencies, clock.Elapsed);
    }

    public void Dispose()
    {
        _socket.Dispose();
        _output.Dispose();
    }

    private static byte[] Text(string text) => [(byte)text.Length, .. Encoding.ASCII.GetBytes(text)];

    private void Begin()
    {
        var message = new V1.GetAnimalRequest { Id = Random.Shared.Next(ids) + 1 }.ToByteArray();
        _started[_stream += 2] = Stopwatch.GetTimestamp();
        Write(Headers, flags: 4, _stream, s_headers);
        Write(Data, flags: 1, _stream, [0, 0, 0, 0, (byte)message.Length, .. message]);
    }

    private void Handle(byte type, byte flags, int stream, ReadOnlySpan<byte> payload)
    {
        var endsOrAcknowledges = (flags & 1) == 1;
        if (type is Settings or Ping && !endsOrAcknowledges)
        {
            Write(type, flags: 1, 0, type == Ping ? payload : []);
        }
        else if (
            type == Headers
            && endsOrAcknowledges
            && payload.EndsWith("grpc-status\u00010"u8)
            && _started.Remove(stream, out var start)
        )
        {
            _latencies.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
        }
        else if (type is Reset or GoAway || (type == Headers && endsOrAcknowledges))
        {
            throw new IOException($"A call failed: {Encoding.ASCII.GetString(payload)}");
        }
    }

    private void Write(byte type, byte flags, int stream, ReadOnlySpan<byte> payload)
    {
        Span<byte> header = [0, 0, (byte)payload.Length, type, flags, 0, 0, 0, 0];
        BinaryPrimitives.WriteInt32BigEndian(header[5..], stream);
        _output.Write(header);
        _output.Write(payload);
    }
}
