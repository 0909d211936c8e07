using ProtoHierarchy.Errors;

namespace ProtoHierarchy.Methods.Requests;

/// <summary>The resources that a request asks to create.</summary>
/// <param name="Message">The one resource, or the message that lists them.</param>
/// <param name="List">The field of that list, or null if there is one resource.</param>
/// <param name="Path">Where errors say that the message is.</param>
internal sealed record NewRows(IMessage Message, FlatField? List, FieldPath Path);
