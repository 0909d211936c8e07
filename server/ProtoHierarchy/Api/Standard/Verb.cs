using Humanizer;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using static ProtoHierarchy.Api.Standard.StandardField;

namespace ProtoHierarchy.Api.Standard;

/// <summary>One kind of standard method. The proto tool, start-up, the answers and OpenAPI all read this list.</summary>
/// <param name="Name">The start of the method's name. The rest is the resource's.</param>
/// <param name="Kind">What a policy knows it as.</param>
/// <param name="Route">Its usual HTTP method, and what its path has after that of the collection.</param>
internal sealed record Verb(string Name, StandardMethods Kind, (string Method, string Path) Route)
{
    public static readonly Verb Get = new("Get", StandardMethods.Get, ("get", "/{id}"))
    {
        Comment = "Reads one {0}, or answers NOT_FOUND.",
        Needs = [Id],
        Takes = [ShowDeleted, ReadMask],
    };

    public static readonly Verb List = new("List", StandardMethods.List, ("get", ""))
    {
        Comment = "Lists {1}, a page at a time.",
        IsPlural = true,
        Takes =
        [
            PageSize,
            PageToken,
            Filter,
            OrderBy,
            Query,
            StandardField.View,
            SelectSubclasses,
            ShowTotalSize,
            ShowDeleted,
            Skip,
            ReadMask,
        ],
        Gives = [NextPageToken, TotalSize],
    };

    public static readonly Verb Stream = new("Stream", StandardMethods.Stream, ("get", ":stream"))
    {
        Comment = "Sends every {0} that a list would give. Over REST each is one line of JSON.",
        IsPlural = true,
        Takes = [.. List.Takes.Except([PageSize, ShowTotalSize, Skip])],
    };

    public static readonly Verb Aggregate = new("Aggregate", StandardMethods.List, ("get", ":aggregate"))
    {
        Comment = $"Counts and sums the {{1}} that a list would give, in up to {Limits.Groups} groups.",
        IsPlural = true,
        Takes = [Filter, GroupBy, Measures, StandardField.TimeZone, Query, ShowDeleted],
    };

    public static readonly Verb Watch = new("Watch", StandardMethods.Stream, ("get", ":watch"))
    {
        Comment =
            "Sends the {1} that a list would give, and then each change to them. Over REST it can be server-sent events.",
        IsPlural = true,
        Takes = [Filter, Query, ShowDeleted, ReadMask, ResumeToken, ChangesOnly],
        FindProblem = resource =>
            resource.Options.Store is { LogsChanges: true } or { CanRecord: false }
                ? null
                : $"has no log to follow. Add the package ProtoHierarchy.Changes, and options.UseChangeLog() for {resource.Options.ContextType.Name}.",
    };

    public static readonly Verb Revisions = new("Revisions", StandardMethods.Revisions, ("get", "/{id}/revisions"))
    {
        Comment = "Lists who changed {2} and how, newest first.",
        Needs = [Id],
        Takes = [PageSize, PageToken, ShowDeleted],
        Gives = [NextPageToken],
        FindProblem = resource =>
            !resource.Options.Store.CanRecord || resource.Options.Store.KeepsRevisions(resource.Options.EntityType)
                ? null
                : $"has nothing to list. Add the package ProtoHierarchy.Changes, and options.UseRevisions<{resource.Options.EntityType.Name}>() for {resource.Options.ContextType.Name}.",
    };

    public static readonly Verb Create = new("Create", StandardMethods.Create, ("post", ""))
    {
        Comment = "Creates {2}.",
        Rows = "The new {0}.",
        Takes = [RequestId],
        Write = request => request.Create(),
    };

    public static readonly Verb BatchCreate = new("BatchCreate", StandardMethods.Create, ("post", ":batchCreate"))
    {
        Comment = $"Creates up to {Limits.BatchSize} {{1}}, all or none.",
        IsPlural = true,
        Rows = "The new {1}.",
        Takes = [RequestId, IdsOnly],
        Write = request => request.BatchCreate(),
    };

    public static readonly Verb Update = new("Update", StandardMethods.Update, ("patch", "/{id}"))
    {
        Comment = "Changes the fields that are sent, or those in the mask. PUT replaces all.",
        Rows = "The {0}, by its id, with its new values.",
        Takes = [StandardField.UpdateMask],
        Write = request => request.Update(),
    };

    public static readonly Verb BatchUpdate = new("BatchUpdate", StandardMethods.Update, ("post", ":batchUpdate"))
    {
        Comment = $"Changes up to {Limits.BatchSize} {{1}}, all or none, each as a PATCH does.",
        IsPlural = true,
        Rows = "The {1}, each by its id, with its new values.",
        Takes = [StandardField.UpdateMask, RequestId, IdsOnly],
        Write = request => request.BatchUpdate(),
    };

    public static readonly Verb BatchUpsert = new(
        "BatchUpsert",
        StandardMethods.Create | StandardMethods.Update,
        ("post", ":batchUpsert")
    )
    {
        Comment = $"Creates or changes up to {Limits.BatchSize} {{1}}, all or none, matched by {{4}}.",
        IsPlural = true,
        Rows = "The {1} to create or change.",
        Takes = [StandardField.UpdateMask, IdsOnly],
        Gives = [CreatedCount, UpdatedCount, UnchangedCount, DeletedCount],
        Write = request => request.Upsert(),
        FindProblem = resource =>
            UniqueField.Of(resource, out var problem) is null ? $"has nothing to match rows by: {problem}" : null,
    };

    public static readonly Verb Reclassify = new("Reclassify", StandardMethods.Update, ("post", "/{id}:reclassify"))
    {
        Comment = "Gives {2} another class, and keeps its id.",
        Rows = "Its new class, and the fields to change.",
        Needs = [Id],
        Takes = [StandardField.UpdateMask with { Comment = null }],
        Write = request => request.Reclassify(),
    };

    public static readonly Verb Delete = new("Delete", StandardMethods.Delete, ("delete", "/{id}"))
    {
        Comment = "Deletes {2}{3}.",
        AnswersNothing = true,
        Needs = [Id],
        Takes = [Etag, Force, Purge],
        Write = request => request.Delete(),
    };

    public static readonly Verb BatchDelete = new("BatchDelete", StandardMethods.Delete, ("post", ":batchDelete"))
    {
        Comment = $"Deletes up to {Limits.BatchSize} {{1}}{{3}}, all or none.",
        IsPlural = true,
        AnswersNothing = true,
        Needs = [Ids],
        Takes = [Force, Purge],
        Write = request => request.BatchDelete(),
    };

    public static readonly Verb Undelete = new("Undelete", StandardMethods.Delete, ("post", "/{id}:undelete"))
    {
        Comment = "Restores a deleted {0}.",
        Needs = [Id],
        Takes = [Etag],
        Write = request => request.Undelete(),
        FindProblem = resource =>
            resource.IsSoftDeleted
                ? null
                : $"has nothing to restore, since {resource.Name} has no soft delete. Remove the method, or configure HasSoftDelete.",
    };

    public static IReadOnlyList<Verb> All { get; } =
    [
        Get,
        List,
        Stream,
        Aggregate,
        Create,
        BatchCreate,
        Update,
        BatchUpdate,
        BatchUpsert,
        Reclassify,
        Delete,
        BatchDelete,
        Undelete,
        Watch,
        Revisions,
    ];

    /// <summary>
    /// For a new proto, with {0} for one row, {1} for several, {2} for one with its article, {3} for the words that
    /// say that it can be restored, and {4} for the fields that an upsert matches by.
    /// </summary>
    public required string Comment { get; init; }

    /// <summary>Whether it is about several rows.</summary>
    public bool IsPlural { get; private init; }

    /// <summary>The comment of the field in which its request carries the resource. Null if it carries none.</summary>
    public string? Rows { get; private init; }

    public bool AnswersNothing { get; private init; }

    /// <summary>The fields without which it could do nothing, apart from the resource itself.</summary>
    public StandardField[] Needs { get; private init; } = [];

    /// <summary>The other fields that it reads.</summary>
    public StandardField[] Takes { get; private init; } = [];

    /// <summary>The fields that it sets beside the resource.</summary>
    public StandardField[] Gives { get; private init; } = [];

    /// <summary>Makes the write that a request asks for. Null for a read.</summary>
    public Func<RequestReader, WriteMethod>? Write { get; private init; }

    /// <summary>Why a resource cannot have it, as the rest of a sentence, or null.</summary>
    public Func<ResourceModel, string?> FindProblem { get; private init; } = _ => null;

    public bool HasRows => Rows is not null;

    public bool Streams => Kind == StandardMethods.Stream;

    /// <summary>The plain methods whose work it does in another form. Such a method is its own.</summary>
    public Verb[] Bases =>
        Streams ? [List]
        : this == Revisions ? [Get]
        : Array.FindAll([Get, List, Create, Update, Delete], plain => Kind.HasFlag(plain.Kind));

    /// <summary>The one that a method's name starts with. A method that is written by hand may have one too.</summary>
    public static Verb? Of(string method) =>
        All.FirstOrDefault(verb => verb != Revisions && method.StartsWith(verb.Name, StringComparison.Ordinal));

    /// <summary>The names that its method may have for a resource, the usual one first.</summary>
    public string[] NamesFor(string resource) =>
        this == Revisions ? [$"List{resource}Revisions"]
        : IsPlural ? [Name + resource.Pluralize(), $"{Name}{resource}s", $"{Name}{resource}es"]
        : [Name + resource];
}
