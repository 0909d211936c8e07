namespace ProtoHierarchy.Api.OpenApi;

/// <summary>The schemas that one message can have. They differ in what they require.</summary>
internal enum RowForm
{
    Whole,

    /// <summary>A view or a mask may leave out any field but the id.</summary>
    ListItem,

    /// <summary>The row that it is nested in, or the path, gives its foreign key.</summary>
    UnderParent,
}
