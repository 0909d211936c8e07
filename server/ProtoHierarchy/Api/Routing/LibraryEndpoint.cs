namespace ProtoHierarchy.Api.Routing;

/// <summary>Marks an endpoint that the library mapped.</summary>
/// <param name="Yields">Whether it steps aside for a request that one of the application's endpoints would take.</param>
internal sealed record LibraryEndpoint(bool Yields);
