namespace ProtoHierarchy.Api;

/// <summary>The methods that the package for changes answers, for the resources of one context.</summary>
internal interface IChangeCalls
{
    Task WatchAsync(RequestReader request, MessageStream events);

    Task<IMessage> ListRevisionsAsync(RequestReader request, FlatMessage shape);

    /// <summary>Says that a call is about to write, which may outlast its request.</summary>
    void NoteWrite();
}
