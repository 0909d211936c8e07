namespace ProtoHierarchy.Api.Rest;

/// <summary>What passes between the REST layer and the handler of one request.</summary>
internal sealed class RestCall(RestRoute route)
{
    public RestRoute Route { get; } = route;

    public IMessage Request { get; set; } = route.Input.Root.CreateMessage();

    public Edit? Edit { get; } =
        route.IsEdit ? new Edit { ClassIsOptional = route.Verb == "PATCH" }
        : route.EditsItems
            ? new Edit
            {
                ClassIsOptional = route.PatchesItems,
                MayCreate = !route.PatchesItems,
                KeepsItems = true,
            }
        : null;

    /// <summary>Whether its stream is to be <see cref="ServerSentEvents"/>.</summary>
    public bool SendsEvents { get; init; }

    public IMessage? Response { get; set; }

    public ApiException? Error { get; set; }
}
