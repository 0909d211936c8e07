using System.Runtime.CompilerServices;
using GrpcAnimals.V1;

namespace GrpcAnimals.Client;

/// <summary>Lists as one sequence. A page is fetched when it is needed, with a deadline and retries of its own.</summary>
public static class Paging
{
    /// <summary>Every animal that the request matches, from its page token and skip on.</summary>
    public static IAsyncEnumerable<Animal> ListAllAsync(
        this AnimalService.AnimalServiceClient client,
        ListAnimalsRequest request,
        CancellationToken cancellationToken = default
    ) =>
        ReadAsync<Animal>(
            request.PageToken,
            async (pageToken, token) =>
            {
                var page = await client
                    .ListAnimalsAsync(
                        new(request)
                        {
                            PageToken = pageToken,
                            Skip = pageToken == request.PageToken ? request.Skip : 0,
                        },
                        cancellationToken: token
                    )
                    .ConfigureAwait(false);
                return (page.Animals, page.NextPageToken);
            },
            cancellationToken
        );

    /// <summary>Every shelter that the request matches, from its page token and skip on.</summary>
    public static IAsyncEnumerable<Shelter> ListAllAsync(
        this ShelterService.ShelterServiceClient client,
        ListSheltersRequest request,
        CancellationToken cancellationToken = default
    ) =>
        ReadAsync<Shelter>(
            request.PageToken,
            async (pageToken, token) =>
            {
                var page = await client
                    .ListSheltersAsync(
                        new(request)
                        {
                            PageToken = pageToken,
                            Skip = pageToken == request.PageToken ? request.Skip : 0,
                        },
                        cancellationToken: token
                    )
                    .ConfigureAwait(false);
                return (page.Shelters, page.NextPageToken);
            },
            cancellationToken
        );

    private static async IAsyncEnumerable<T> ReadAsync<T>(
        string pageToken,
        Func<string, CancellationToken, Task<(IEnumerable<T> Items, string Next)>> fetch,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        do
        {
            (var items, pageToken) = await fetch(pageToken, cancellationToken).ConfigureAwait(false);
            foreach (var item in items)
            {
                yield return item;
            }
        } while (pageToken.Length > 0);
    }
}
