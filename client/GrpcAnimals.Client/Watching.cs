using System.Runtime.CompilerServices;
using Grpc.Core;
using GrpcAnimals.V1;

namespace GrpcAnimals.Client;

/// <summary>
/// Watches as one sequence, which ends only when it is cancelled or refused. Once it has begun, it reconnects from its
/// last token for as long as that takes. If that token is too old, a RESET comes, and then the matches.
/// </summary>
public static class Watching
{
    /// <summary>Three of the server's heartbeats.</summary>
    private static readonly TimeSpan s_silence = TimeSpan.FromSeconds(45);

    /// <summary>The animals that the request matches, and then each change to them.</summary>
    public static IAsyncEnumerable<AnimalEvent> WatchAsync(
        this AnimalService.AnimalServiceClient client,
        WatchAnimalsRequest request,
        CancellationToken cancellationToken = default
    ) =>
        FollowAsync(
            request.ResumeToken,
            (token, ended) => client.WatchAnimals(new(request) { ResumeToken = token }, cancellationToken: ended),
            received => received.ResumeToken,
            new AnimalEvent { Type = AnimalEvent.Types.Type.Reset },
            cancellationToken
        );

    /// <summary>The shelters that the request matches, and then each change to them.</summary>
    public static IAsyncEnumerable<ShelterEvent> WatchAsync(
        this ShelterService.ShelterServiceClient client,
        WatchSheltersRequest request,
        CancellationToken cancellationToken = default
    ) =>
        FollowAsync(
            request.ResumeToken,
            (token, ended) => client.WatchShelters(new(request) { ResumeToken = token }, cancellationToken: ended),
            received => received.ResumeToken,
            new ShelterEvent { Type = ShelterEvent.Types.Type.Reset },
            cancellationToken
        );

    private static async IAsyncEnumerable<T> FollowAsync<T>(
        string token,
        Func<string, CancellationToken, AsyncServerStreamingCall<T>> start,
        Func<T, string> tokenOf,
        T reset,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var (hasBegun, failures) = (false, 0);
        while (true)
        {
            using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
            using var call = start(token, ended.Token);
            var (error, hadEvents) = ((RpcException?)null, false);
            while ((error = await NextAsync(call, ended).ConfigureAwait(false)) is null)
            {
                (token, hasBegun, hadEvents, failures) = (tokenOf(call.ResponseStream.Current), true, true, 0);
                yield return call.ResponseStream.Current;
            }

            cancellationToken.ThrowIfCancellationRequested();
            if (error.StatusCode == StatusCode.OutOfRange && token.Length > 0)
            {
                token = "";
                yield return reset;
                continue;
            }

            // Credentials that expire during a call may be renewed for the next.
            if (!(hasBegun && MayPass(error)) && !(hadEvents && error.StatusCode == StatusCode.Unauthenticated))
            {
                throw error;
            }

            await Task.Delay(Random.Shared.Next(100 << Math.Min(failures++, 5)), cancellationToken)
                .ConfigureAwait(false);
        }
    }

    /// <summary>Null if an event has come.</summary>
    private static async Task<RpcException?> NextAsync<T>(
        AsyncServerStreamingCall<T> call,
        CancellationTokenSource ended
    )
    {
        try
        {
            ended.CancelAfter(s_silence);
            var hasEvent = await call.ResponseStream.MoveNext(CancellationToken.None).ConfigureAwait(false);
            ended.CancelAfter(Timeout.InfiniteTimeSpan);
            return hasEvent ? null : new(new(StatusCode.Unavailable, "The server ended the watch."));
        }
        catch (RpcException error)
        {
            return ended.IsCancellationRequested
                ? new(new(StatusCode.DeadlineExceeded, "The server sent nothing."))
                : error;
        }
    }

    /// <summary>A connection that breaks has many codes, and no reason.</summary>
    private static bool MayPass(RpcException error) =>
        error.StatusCode is StatusCode.Unavailable or StatusCode.ResourceExhausted or StatusCode.DeadlineExceeded
        || (
            error.StatusCode is StatusCode.Internal or StatusCode.Cancelled or StatusCode.Unknown
            && error.GetReason() is null
        );
}
