using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Api.Access;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;

namespace ProtoHierarchy.Api;

/// <summary>One request, read by the field names of Google's AIPs. A field that it lacks counts as unset.</summary>
internal sealed class Call
{
    public Call(FlatSchema schema, IMessage request, ServerCallContext context)
    {
        Request = request;
        Shape = schema.Describe(request.Descriptor);
        Http = context.GetHttpContext();
        var rest = Http.Features.Get<RestCall>();
        Path = new FieldPath("", IsFlat: rest is not null);
        Rest = ReferenceEquals(rest?.Request, request) ? rest : null;
        Caller = CallerOf(Http, Path.IsFlat, context.CancellationToken);
    }

    public FlatMessage Shape { get; }

    public HttpContext Http { get; }

    /// <summary>What REST said beyond the message. Null over gRPC, and for a request that a handler made itself.</summary>
    public RestCall? Rest { get; }

    public FieldPath Path { get; }

    public IMessage Request { get; }

    public Caller Caller { get; }

    /// <summary>Middleware may be what ends the application's transaction, so the end of a call is that of its response.</summary>
    public static Caller CallerOf(HttpContext http, bool isFlat, CancellationToken cancellationToken) =>
        new(
            http.RequestServices,
            (resource, right) =>
                http.RequestServices.GetRequiredService<ServedMethods>().PermissionAsync(http, resource, right),
            isFlat,
            action => http.Response.OnCompleted(action),
            cancellationToken
        );

    public FlatField? Field(string name) => Shape.FieldsNamed(name) is [var field] ? field : null;

    public FlatField? Field(StandardField field) => Field(field.Name);

    public object? Value(StandardField field) => Field(field)?.GetValue(Request);

    public Sent<T> Sent<T>(StandardField field, T unset) => new(Value(field) is T value ? value : unset, NameOf(field));

    /// <summary>Where errors say that a message in the request is. Over REST the body has no name.</summary>
    public FieldPath PathOf(FlatField field) =>
        Path with
        {
            Prefix = field == Rest?.Route.BodyField ? "" : Path.Of(field),
        };

    public bool Flag(StandardField field) => Value(field) is true;

    public string NameOf(StandardField field) => Field(field) is { } own ? Path.Of(own) : field.Name;
}
