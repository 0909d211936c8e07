using Microsoft.OpenApi;

namespace ProtoHierarchy.Api.OpenApi;

/// <summary>
/// States a hierarchy a second time, as classes with a common base, for NSwag, which cannot make a type of a oneOf. It
/// allows and forbids nothing new. The base has no field but the discriminator: NSwag would declare any other in each
/// class again, and leave the base's one empty.
/// </summary>
internal static class BaseSchema
{
    /// <summary>Makes the base if it is not there, and points one use of the oneOf at it.</summary>
    public static void Attach(
        SchemaBuilder schemas,
        FlatMessage shape,
        OpenApiSchemaReference use,
        OpenApiDiscriminator discriminator
    )
    {
        var key = discriminator.PropertyName!;
        var common = schemas.Define(shape, $"{use.Reference.Id}Base", schema =>
        {
            schema.Type = JsonSchemaType.Object;
            schema.Description = $"The base of the classes of {use.Reference.Id}, for clients that have no unions.";
            schema.Properties = new Dictionary<string, IOpenApiSchema>
            {
                [key] = new OpenApiSchema { Type = JsonSchemaType.String, Description = "The class of the object." },
            };
            schema.Required = new HashSet<string> { key };
            schema.Discriminator = discriminator;
        });

        // NSwag follows an allOf of one to any depth, even beside a $ref. Kiota stops short of the third level, and so
        // keeps its unions. Redocly warns of a level in between that has no other keyword.
        var link = new OpenApiSchema
        {
            Description = "For NSwag, which needs a base class.",
            AllOf = [new OpenApiSchema { AllOf = [common] }],
        };
        use.AllOf = [link];
        foreach (var type in discriminator.Mapping!.Values.Select(branch => (OpenApiSchema)branch.Target!))
        {
            type.AllOf = [link];

            // Without it NSwag makes a property of the discriminator, and then writes that key twice.
            type.Discriminator = new OpenApiDiscriminator { PropertyName = key };
        }
    }
}
