namespace GrpcAnimals.Client;

/// <summary>Sends calls under the path at which a proxy shows the server. gRPC's own addresses have no path.</summary>
internal sealed class PathPrefix(string prefix) : DelegatingHandler
{
    protected override Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request,
        CancellationToken cancellationToken
    )
    {
        request.RequestUri = new(
            request.RequestUri!.GetLeftPart(UriPartial.Authority) + prefix + request.RequestUri.PathAndQuery
        );
        return base.SendAsync(request, cancellationToken);
    }
}
