using Google.Protobuf.Reflection;
using ProtoHierarchy.Errors;

namespace ProtoHierarchy.Api.Standard;

/// <summary>A field of a standard method's request or answer, which the library reads or sets by its name.</summary>
/// <param name="Name">As a proto writes it.</param>
/// <param name="Type">The same. Null if it holds the resource's id, or several.</param>
/// <param name="Comment">For a new proto, with {0} for one row and {1} for several. Null if the tool writes no such field.</param>
internal sealed record StandardField(string Name, string? Type, string? Comment = null)
{
    public static readonly StandardField Id = new("id", null, "The id of the {0}.");
    public static readonly StandardField Ids = new("ids", null, $"The ids of up to {Limits.BatchSize} {{1}}.");
    public static readonly StandardField Etag = new("etag", "string", "If it is set and stale, the call is ABORTED.");
    public static readonly StandardField RequestId = new(
        "request_id",
        "string",
        "Makes the call safe to retry: the same id again changes nothing, and gives the rows as they are now."
    );
    public static readonly StandardField UpdateMask = new(
        "update_mask",
        "google.protobuf.FieldMask",
        "The fields to change, or * for all."
    );
    public static readonly StandardField IdsOnly = new(
        "ids_only",
        "bool",
        "Answers with only the id, class and etag of each."
    );
    public static readonly StandardField Force = new(
        "force",
        "bool",
        "Also changes the rows that refer to it, which otherwise stop the delete."
    );
    public static readonly StandardField Purge = new(
        "purge",
        "bool",
        "Removes for good, so that nothing can be restored."
    );
    public static readonly StandardField PageSize = new(
        "page_size",
        "int32",
        $"The most to return: {Limits.DefaultPageSize} by default, and up to {Limits.PageSize}."
    );
    public static readonly StandardField PageToken = new(
        "page_token",
        "string",
        "The next_page_token of the page before."
    );
    public static readonly StandardField Filter = new(
        "filter",
        "string",
        "Which {1}, in the syntax of AIP-160. Bare words are searched for."
    );
    public static readonly StandardField OrderBy = new(
        "order_by",
        "string",
        "Fields with commas between, each with an optional desc."
    );
    public static readonly StandardField Query = new(
        "query",
        "string",
        "The name of a query that the application defines."
    );
    public static readonly StandardField View = new("view", "enum");
    public static readonly StandardField SelectSubclasses = new("select_subclasses", "repeated string");
    public static readonly StandardField Skip = new("skip", "int32", "How many to pass over first, for numbered pages.")
    {
        IsCommonWord = true,
    };

    public static readonly StandardField ReadMask = new(
        "read_mask",
        "google.protobuf.FieldMask",
        "The fields to return, beside the id, class and etag. A path such as a.b nests a relation."
    )
    {
        IsCommonWord = true,
    };

    public static readonly StandardField GroupBy = new(
        "group_by",
        "repeated string",
        $"Up to {Limits.GroupKeys} fields, or day, month or year of a time, as in month(field). With none there is one group."
    )
    {
        IsCommonWord = true,
    };

    public static readonly StandardField Measures = new(
        "measures",
        "repeated string",
        $"Up to {Limits.Measures} of count, and count, sum, avg, min or max of a field, as in sum(field). Only count if unset."
    )
    {
        IsCommonWord = true,
    };

    public static readonly StandardField TimeZone = new(
        "time_zone",
        "string",
        "The zone of the days, months and years, such as America/Chicago. UTC if unset."
    )
    {
        IsCommonWord = true,
    };

    public static readonly StandardField ShowTotalSize = new(
        "show_total_size",
        "bool",
        "Whether to count all matches too."
    );
    public static readonly StandardField ShowDeleted = new("show_deleted", "bool", "Whether deleted {1} count too.");
    public static readonly StandardField ResumeToken = new(
        "resume_token",
        "string",
        "That of the last event, to go on from there. OUT_OF_RANGE if it is over 7 days old."
    )
    {
        IsCommonWord = true,
    };

    public static readonly StandardField ChangesOnly = new(
        "changes_only",
        "bool",
        "Sends no {1} at the start or after a RESET, for a caller that lists them itself."
    )
    {
        IsCommonWord = true,
    };

    public static readonly StandardField NextPageToken = new(
        "next_page_token",
        "string",
        "The page_token of the next page. The last has none."
    );
    public static readonly StandardField TotalSize = new(
        "total_size",
        "int64",
        "How many match in all, if show_total_size is set."
    );

    public static readonly StandardField CreatedCount = new("created_count", "int32", "How many had no match.");
    public static readonly StandardField UpdatedCount = new("updated_count", "int32", "How many matches changed.");
    public static readonly StandardField UnchangedCount = new(
        "unchanged_count",
        "int32",
        "How many matches had these values already."
    );
    public static readonly StandardField DeletedCount = new(
        "deleted_count",
        "int32",
        "How many matches are deleted, and were left as they are."
    );

    /// <summary>Whether a method that is written by hand may well have a field of this name for something else.</summary>
    public bool IsCommonWord { get; private init; }

    /// <summary>What is wrong with the types of a method's fields. One of another type would be ignored.</summary>
    public static IEnumerable<string> Problems(MethodDescriptor method, MessageDescriptor message) =>
        from declared in message.Fields.InDeclarationOrder()
        from verb in Verb.All
        from known in verb
            .Needs.Concat(verb.Takes)
            .Concat(verb == Verb.List || verb == Verb.Of(method.Name) ? verb.Gives : [])
        where !known.IsCommonWord && known.FindProblem(declared) is not null
        select known.FindProblem(declared);

    public string? FindProblem(FieldDescriptor declared) =>
        Name == declared.Name && Type is not null && Type != TypeOf(declared)
            ? $"{declared.FullName} must be declared as {Type}."
            : null;

    private static string TypeOf(FieldDescriptor field) =>
        (field.IsRepeated ? "repeated " : "")
        + (
            field.FieldType == FieldType.Message
                ? field.MessageType.FullName
                : field.FieldType.ToString().ToLowerInvariant()
        );
}
