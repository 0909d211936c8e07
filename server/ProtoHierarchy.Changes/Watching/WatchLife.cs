using System.Globalization;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using ProtoHierarchy.Api;

namespace ProtoHierarchy.Changes.Watching;

/// <summary>When a watch ends, and why.</summary>
internal sealed class WatchLife : IDisposable
{
    /// <summary>A caller is let in only when its call begins, so it must come back now and then.</summary>
    private static readonly TimeSpan s_longest = TimeSpan.FromHours(1);

    private readonly Lock _lock = new();
    private readonly CancellationTokenSource _ended;
    private readonly CancellationTokenRegistration _atShutdown;
    private readonly ITimer _timer;
    private bool _isOver;

    public WatchLife(Call call)
    {
        var services = call.Caller.Services;
        Clock = services.GetRequiredService<TimeProvider>();
        _ended = CancellationTokenSource.CreateLinkedTokenSource(call.Caller.CancellationToken);
        Ended = _ended.Token;
        _atShutdown = services
            .GetRequiredService<IHostApplicationLifetime>()
            .ApplicationStopping.Register(() => End(Resumable("the server is stopping")));
        var left = ExpiryOf(call.Http) - Clock.GetUtcNow();
        _timer =
            left < s_longest
                ? Clock.CreateTimer(
                    _ =>
                        End(
                            new ApiException(
                                ErrorReason.Unauthenticated,
                                "The watch has ended, since your credentials have expired. Go on from the last token with new ones."
                            )
                        ),
                    null,
                    left > TimeSpan.Zero ? left.Value : TimeSpan.Zero,
                    Timeout.InfiniteTimeSpan
                )
                : Clock.CreateTimer(
                    _ => End(Resumable("it has lasted an hour")),
                    null,
                    s_longest,
                    Timeout.InfiniteTimeSpan
                );
    }

    public TimeProvider Clock { get; }

    public CancellationToken Ended { get; }

    /// <summary>What the caller is told, if the watch was ended from outside.</summary>
    public Exception? Reason { get; private set; }

    public void EndAsTooSlow() => End(Resumable("its events were read too slowly"));

    /// <summary>The first reason counts. Nothing that waits for the end runs on this thread.</summary>
    public void End(Exception? reason)
    {
        lock (_lock)
        {
            if (!_isOver)
            {
                (_isOver, Reason) = (true, reason);
                _ = _ended.CancelAsync();
            }
        }
    }

    public void Dispose()
    {
        End(reason: null);
        _timer.Dispose();
        _atShutdown.Dispose();
        _ended.Dispose();
    }

    private static ApiException Resumable(string cause) =>
        new(ErrorReason.WatchEnded, $"The watch has ended, since {cause}. Go on from the last token.");

    private static DateTimeOffset? ExpiryOf(HttpContext http) =>
        http.Features.Get<IAuthenticateResultFeature>()?.AuthenticateResult?.Properties?.ExpiresUtc
        ?? (
            long.TryParse(http.User.FindFirst("exp")?.Value, CultureInfo.InvariantCulture, out var seconds)
            && seconds < uint.MaxValue
                ? DateTimeOffset.UnixEpoch.AddSeconds(seconds)
                : null
        );
}
