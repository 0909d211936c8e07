using Microsoft.OpenApi;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.OpenApi;

/// <summary>Describes the REST routes in OpenAPI 3.1.</summary>
internal static class OpenApiBuilder
{
    public static OpenApiDocument Build(IReadOnlyList<RestRoute> routes)
    {
        routes = [.. routes.OrderBy(route => route.Method.File.Package, DocumentNames.PackageOrder)];
        var comments = new ProtoComments();
        var (schemaNames, ids, tags) = (new DocumentNames(), new DocumentNames(), new DocumentNames());
        var services = routes.Select(route => route.Method.Service).Distinct().ToList();
        var package = services.FirstOrDefault()?.File.Package ?? "api";
        var document = new OpenApiDocument
        {
            Info = new OpenApiInfo
            {
                Title = package,
                Version = package.Split('.')[^1],
                Description = "The REST form of these gRPC services.",
            },
            Servers = [new OpenApiServer { Url = "/" }],
            Tags = services
                .Select(service => new OpenApiTag
                {
                    Name = tags.Of(service, service.Name),
                    Description = comments.Of(service),
                })
                .ToHashSet(),
            Paths = [],
        };
        document.AddComponent(
            "bearer",
            new OpenApiSecurityScheme
            {
                Type = SecuritySchemeType.Http,
                Scheme = "bearer",
                Description = "Needed only where the server asks for credentials.",
            }
        );
        document.Security =
        [
            [],
            new() { [new OpenApiSecuritySchemeReference("bearer", document)] = [] },
        ];

        foreach (var path in routes.GroupBy(route => route.FlatTemplate))
        {
            var item = new OpenApiPathItem();
            foreach (var route in path)
            {
                var service = route.Method.Service;
                var schemas = new SchemaBuilder(route.Model, document, comments, new(route.Model, routes), schemaNames);
                var operation = new OperationBuilder(route, schemas, comments).Build();
                operation.OperationId = ids.Of(route.Method, IdOf(route, routes));
                operation.Tags = new HashSet<OpenApiTagReference> { new(tags.Of(service, service.Name), document) };
                item.AddOperation(new HttpMethod(route.Verb), operation);
            }

            document.Paths[path.Key] = item;
        }

        AnswerExamples.AddTo(document);
        return document;
    }

    /// <summary>The method's name. A further binding adds what sets it apart: its verb, or else its variables.</summary>
    private static string IdOf(RestRoute route, IReadOnlyList<RestRoute> routes)
    {
        var first = routes.First(other => other.Method == route.Method);
        var suffix =
            first == route ? ""
            : first.Verb != route.Verb ? $"By{route.Rule.PatternCase}"
            : $"By{string.Concat(route.Variables.Select(variable => variable.Field.Descriptor.PropertyName))}";
        var isShared = routes.Any(other =>
            other.Method.Name == route.Method.Name && other.Method.Service.Name != route.Method.Service.Name
        );
        return $"{(isShared ? route.Method.Service.Name : "")}{route.Method.Name}{suffix}";
    }
}
