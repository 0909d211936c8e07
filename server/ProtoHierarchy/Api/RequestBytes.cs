using System.Buffers;
using System.IO.Pipelines;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy.Api;

/// <summary>How many requests over 256 KB may be handled at once, and how many more may wait.</summary>
internal sealed class LargeRequests(int atOnce, int waiting) : IDisposable
{
    public ConcurrencyLimiter Places { get; } = new(new() { PermitLimit = atOnce, QueueLimit = waiting });

    public void Dispose() => Places.Dispose();
}

/// <summary>
/// Reads a request, and what it decodes to, into memory. Only the bytes that really come count towards the limit on
/// its size, and towards its being large: a declared length or an encoding says nothing of either.
/// </summary>
internal sealed class RequestBytes(HttpContext context)
{
    private const int Large = 256 * 1024;

    private bool _isLarge;

    /// <summary>All that the source gives, or REQUEST_TOO_LARGE once that is more than <paramref name="most"/>.</summary>
    public async ValueTask<ArraySegment<byte>> ReadAsync(PipeReader source, int most)
    {
        var (bytes, length) = (Array.Empty<byte>(), 0);
        while (true)
        {
            var read = await source.ReadAsync(context.RequestAborted);
            var total = length + read.Buffer.Length;
            if (total <= most)
            {
                if (total > bytes.Length)
                {
                    Array.Resize(
                        ref bytes,
                        (int)(read.IsCompleted ? total : Math.Min(most, Math.Max(total, 2L * bytes.Length)))
                    );
                }

                read.Buffer.CopyTo(bytes.AsSpan(length));
            }

            source.AdvanceTo(read.Buffer.End);
            length = total <= most ? (int)total : throw ApiException.TooLarge();
            if (length > Large && !_isLarge)
            {
                await AdmitAsync();
            }

            if (read.IsCompleted)
            {
                return new(bytes, 0, length);
            }
        }
    }

    private async Task AdmitAsync()
    {
        _isLarge = true;
        if (context.RequestServices.GetService<LargeRequests>() is not { } large)
        {
            return;
        }

        var place = await large.Places.AcquireAsync(1, context.RequestAborted);
        context.Response.RegisterForDispose(place);
        if (!place.IsAcquired)
        {
            throw new ApiException(
                ErrorReason.Overloaded,
                "The server has too many large requests under way. Try again shortly."
            );
        }
    }
}
