using System.Globalization;
using Grpc.Core;
using Microsoft.AspNetCore.Http;

namespace ProtoHierarchy;

/// <summary>One request, read by the field names of Google's AIPs. A field that it lacks counts as unset.</summary>
internal sealed class Call
{
    public Call(FlatSchema schema, IMessage request, ServerCallContext context)
    {
        Request = request;
        Shape = schema.Describe(request.Descriptor);
        Context = context;
        Http = context.GetHttpContext();
        var rest = Http.Features.Get<RestCall>();
        Path = new FieldPath("", IsFlat: rest is not null);
        Rest = ReferenceEquals(rest?.Request, request) ? rest : null;
    }

    public FlatMessage Shape { get; }

    public ServerCallContext Context { get; }

    public HttpContext Http { get; }

    /// <summary>What REST said beyond the message. Null over gRPC, and for a request that a handler made itself.</summary>
    public RestCall? Rest { get; }

    public FieldPath Path { get; }

    public IMessage Request { get; }

    public CancellationToken CancellationToken => Context.CancellationToken;

    public FlatField? Field(string name) => Shape.FieldsNamed(name) is [var field] ? field : null;

    public object? Value(string name) => Field(name)?.GetValue(Request);

    public string Text(string name) => Value(name) as string ?? "";

    public bool Flag(string name) => Value(name) is true;

    public string NameOf(string name) => Field(name) is { } field ? Path.Of(field) : name;

    /// <summary>The resource that the request carries, and where errors say that it is.</summary>
    public (IMessage Message, FieldPath Path) Body(ResourceModel resource)
    {
        var field = FieldOf(Shape, resource, repeated: false);
        var path = Path with { Prefix = field == Rest?.Route.BodyField ? "" : Path.Of(field) };
        return field.GetValue(Request) is IMessage message
            ? (message, path)
            : throw ApiException.Of(Path.Of(field), "is required.");
    }

    /// <summary>The field of a request or a response that holds one resource, or a list of them.</summary>
    public static FlatField FieldOf(FlatMessage holder, ResourceModel resource, bool repeated) =>
        holder.Fields.FirstOrDefault(field =>
            field.Scalar is null && field.Nested == resource.Flat && field.Descriptor.IsRepeated == repeated
        )
        ?? throw new InvalidOperationException(
            $"{holder.Descriptor.FullName} needs a {(repeated ? "repeated " : "")}field of type {resource.Name}."
        );

    /// <summary>The request's <c>id</c> as an entity key.</summary>
    public object Id(ResourceModel resource) => KeyOf(resource, Value("id"), NameOf("id"));

    public object KeyOf(ResourceModel resource, object? sent, string at)
    {
        // Over REST the id is in the route, so an unset one was a zero there, which is merely not found.
        var parsed =
            sent is not null ? resource.Key.Parse(Convert.ToString(sent, CultureInfo.InvariantCulture)!)
            : Path.IsFlat ? resource.Key.Parse("0")
            : Parsed.Refused("is required.");
        return parsed.Value ?? throw ApiException.Of(at, parsed.Problem!);
    }

    /// <summary>Refuses the call if its etag, or its If-Match header, is not that of the stored entity.</summary>
    public void CheckEtag(ResourceModel resource, object entity, object? sent)
    {
        var current = resource.Etag?.Get(entity) as string;
        string Stale(string what) =>
            $"{what} is stale: {resource.Describe(resource.Key.Get(entity)!)} has changed. Read it again and retry.";

        if (Rest is not null && !EntityTags.Matches(Http.Request.Headers.IfMatch, current))
        {
            throw new ApiException(ErrorReason.PreconditionFailed, Stale("If-Match"));
        }

        if (
            Rest is not null
            && Http.Request.Headers.IfNoneMatch is { Count: > 0 } unwanted
            && EntityTags.Matches(unwanted, current)
        )
        {
            throw new ApiException(
                ErrorReason.PreconditionFailed,
                $"If-None-Match matches {resource.Describe(resource.Key.Get(entity)!)}."
            );
        }

        if (sent is string etag && EntityTags.Own(etag) != current)
        {
            throw new ApiException(ErrorReason.EtagMismatch, Stale("etag"));
        }
    }
}
