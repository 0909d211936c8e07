using Google.Protobuf.Reflection;

namespace ProtoHierarchy.Api.Rest;

/// <summary>The types of the fields that the library reads and sets by name. One of another type would be ignored.</summary>
internal static class StandardFields
{
    public static IEnumerable<string> Problems(MessageDescriptor message) =>
        from field in message.Fields.InDeclarationOrder()
        let expected = TypeOf(field.Name, message.Name.StartsWith("BatchUpsert", StringComparison.Ordinal))
        where expected is not null && expected != Describe(field)
        select $"{field.FullName} must be declared as {expected}.";

    private static string? TypeOf(string name, bool isUpsert) =>
        name switch
        {
            "request_id" or "etag" or "page_token" or "next_page_token" or "filter" or "order_by" or "query" =>
                "string",
            "show_deleted" or "show_total_size" or "purge" or "force" or "ids_only" => "bool",
            "page_size" => "int32",
            "created_count" or "updated_count" or "unchanged_count" or "deleted_count" when isUpsert => "int32",
            "total_size" => "int64",
            "view" => "enum",
            "select_subclasses" => "repeated string",
            "update_mask" => "google.protobuf.FieldMask",
            _ => null,
        };

    private static string Describe(FieldDescriptor field) =>
        (field.IsRepeated ? "repeated " : "")
        + (
            field.FieldType == FieldType.Message
                ? field.MessageType.FullName
                : field.FieldType.ToString().ToLowerInvariant()
        );
}
