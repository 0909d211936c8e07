using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;

namespace ProtoHierarchy.Api.Standard;

/// <summary>The messages of a watch and of revisions. Each proto declares its own, which are known by their fields.</summary>
internal static class ChangeMessages
{
    public static bool IsEvent(MessageDescriptor message) =>
        HasEnum(message, "type", Enum<EventType>())
        && Has(message, StandardField.ResumeToken.Name, FieldType.String)
        && message.FindFieldByName(StandardField.Id.Name) is { IsRepeated: false };

    /// <summary>The field in which an answer lists revisions, if it has one.</summary>
    public static FieldDescriptor? RevisionsIn(MessageDescriptor answer) =>
        answer.FindFieldByName("revisions")
            is { FieldType: FieldType.Message, IsRepeated: true, MessageType: var revision } list
        && Has(revision, "time", Timestamp.Descriptor)
        && Has(revision, "caller", FieldType.String)
        && HasEnum(revision, "action", Enum<RevisionAction>())
        && revision.FindFieldByName("changes")
            is { FieldType: FieldType.Message, IsRepeated: true, MessageType: var change }
        && Has(change, "field", FieldType.String)
        && Has(change, "before", Value.Descriptor)
        && Has(change, "after", Value.Descriptor)
        && Has(change, "values_omitted", FieldType.Bool)
            ? list
            : null;

    private static IEnumerable<string> Enum<T>()
        where T : struct, System.Enum => System.Enum.GetNames<T>().Select(name => name.ToUpperInvariant());

    private static bool Has(MessageDescriptor message, string name, FieldType type) =>
        message.FindFieldByName(name) is { IsRepeated: false } field && field.FieldType == type;

    private static bool Has(MessageDescriptor message, string name, MessageDescriptor type) =>
        Has(message, name, FieldType.Message) && message.FindFieldByName(name).MessageType == type;

    private static bool HasEnum(MessageDescriptor message, string name, IEnumerable<string> values) =>
        Has(message, name, FieldType.Enum)
        && !values.Except(new EnumNames(message.FindFieldByName(name).EnumType).ByNumber.Values).Any();
}

/// <summary>What an event of a watch says.</summary>
internal enum EventType
{
    Changed,
    Removed,
    Current,
    Reset,
}

/// <summary>What a revision did. Their numbers are stored.</summary>
internal enum RevisionAction
{
    Create = 1,
    Update = 2,
    Delete = 3,
    Undelete = 4,
}
