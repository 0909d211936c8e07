using Google.Protobuf.Reflection;
using Grpc.Core;

namespace ProtoHierarchy.Api.Standard;

/// <summary>One kind of standard method: how its name starts, and which fields of a request it reads.</summary>
/// <param name="Name">The start of the method's name. The rest is the resource's.</param>
/// <param name="Kind">What a policy knows it as.</param>
/// <param name="Needs">The fields without which it could do nothing, apart from the resource itself.</param>
/// <param name="Takes">The other fields that it reads.</param>
internal sealed record Verb(string Name, StandardMethods Kind, string[] Needs, string[] Takes)
{
    private static readonly string[] s_query =
    [
        "filter",
        "order_by",
        "query",
        "view",
        "select_subclasses",
        "show_deleted",
    ];

    public static IReadOnlyList<Verb> All { get; } =
    [
        new("Get", StandardMethods.Get, ["id"], ["show_deleted"])
        {
            Answer = (calls, request, context, _) => calls.GetAsync(request, context),
        },
        new("List", StandardMethods.List, [], [.. s_query, "page_size", "page_token", "show_total_size"])
        {
            IsPlural = true,
            Answer = (calls, request, context, output) => calls.ListAsync(request, context, output),
        },
        new("Stream", StandardMethods.Stream, [], [.. s_query, "page_token"]) { IsPlural = true },
        new("Create", StandardMethods.Create, [], ["request_id"])
        {
            HasRows = true,
            Answer = (calls, request, context, output) => calls.CreateAsync(request, context, output),
        },
        new("BatchCreate", StandardMethods.Create, [], ["request_id", "ids_only"])
        {
            IsPlural = true,
            HasRows = true,
            Answer = (calls, request, context, output) => calls.CreateAsync(request, context, output),
        },
        new("Update", StandardMethods.Update, [], ["update_mask"])
        {
            HasRows = true,
            Answer = (calls, request, context, _) => calls.UpdateAsync(request, context),
        },
        new("BatchUpsert", StandardMethods.Create | StandardMethods.Update, [], ["update_mask", "ids_only"])
        {
            IsPlural = true,
            HasRows = true,
            Answer = (calls, request, context, output) => calls.UpsertAsync(request, context, output),
        },
        new("Reclassify", StandardMethods.Update, ["id"], ["update_mask"])
        {
            HasRows = true,
            Answer = (calls, request, context, _) => calls.ReclassifyAsync(request, context),
        },
        new("Delete", StandardMethods.Delete, ["id"], ["etag", "purge", "force"])
        {
            Answer = async (calls, request, context, _) => await calls.DeleteAsync(request, context),
        },
        new("BatchDelete", StandardMethods.Delete, ["ids"], ["purge", "force"])
        {
            IsPlural = true,
            Answer = async (calls, request, context, _) => await calls.BatchDeleteAsync(request, context),
        },
        new("Undelete", StandardMethods.Delete, ["id"], ["etag"])
        {
            Answer = (calls, request, context, _) => calls.UndeleteAsync(request, context),
        },
    ];

    /// <summary>Whether it is about several rows.</summary>
    public bool IsPlural { get; private init; }

    /// <summary>Whether its request carries the resource.</summary>
    public bool HasRows { get; private init; }

    /// <summary>Runs a call, given the type of its answer. Null for a stream.</summary>
    public Func<ResourceCalls, IMessage, ServerCallContext, MessageDescriptor, Task<IMessage>>? Answer
    {
        get;
        private init;
    }

    public bool AnswersNothing => Name.EndsWith("Delete", StringComparison.Ordinal);
}
