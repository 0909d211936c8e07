namespace ProtoHierarchy.Querying.Nesting;

/// <summary>An entity and the message that was made from it.</summary>
internal readonly record struct Row(object Entity, IMessage Message);
