using System.Globalization;
using System.Text.Json.Nodes;
using Google.Protobuf.Reflection;
using Microsoft.OpenApi;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.OpenApi;

/// <summary>Makes the schemas of messages, each once, in the document's components.</summary>
internal sealed class SchemaBuilder(HierarchyModel model, OpenApiDocument document, ProtoComments comments)
{
    /// <summary>
    /// A message's schema. A hierarchy is a oneOf with a schema per class, where the discriminator is required and
    /// has a single value, so exactly one branch matches. In a list, a view may leave out any other field.
    /// </summary>
    public OpenApiSchemaReference Of(FlatMessage shape, bool inList = false)
    {
        var suffix = inList ? "ListItem" : "";
        if (shape.Discriminator is null)
        {
            return OfClass(shape.Root, suffix);
        }

        return Define($"Any{shape.Root.Name}{suffix}", schema =>
        {
            var branches = shape
                .Classes.Where(type => type.IsConcrete)
                .ToDictionary(type => type.Name, type => OfClass(type, suffix));
            schema.Description = comments.Of(shape.Descriptor);
            schema.OneOf = [.. branches.Values];
            schema.Discriminator = new OpenApiDiscriminator { PropertyName = shape.Discriminator, Mapping = branches };
        });
    }

    /// <summary>The body of a PATCH: the writable fields of all classes, each optional and nullable.</summary>
    public OpenApiSchemaReference PatchOf(ResourceModel resource) => Define($"{resource.Name}Patch", schema =>
        {
            schema.Type = JsonSchemaType.Object;
            schema.Description =
                "Only the keys present change, and null clears a field. A class's own fields apply to that class only.";
            schema.Properties = new Dictionary<string, IOpenApiSchema>();
            if (resource.Flat.Discriminator is { } key)
            {
                schema.Properties[key] = ClassNames(resource.Flat.Classes, "If given, it must be the stored class.");
            }

            foreach (
                var named in resource
                    .Fields.Where(field => !field.Flat.IsOutputOnly || field == resource.Etag)
                    .GroupBy(field => field.Name)
            )
            {
                var choices = named.Select(field => OfChange(field.Flat)).ToList();
                schema.Properties[named.Key] =
                    named.DistinctBy(field => (field.ClrType, field.Rules.MaxLength, field.Rules.Range)).Count() == 1
                        ? choices[0]
                        : new OpenApiSchema { AnyOf = [.. choices] };
            }
        });

    /// <summary>The schema of a field that holds scalars.</summary>
    public OpenApiSchema OfValues(FlatField field)
    {
        var column = model.Find(field.Owner.Message.Descriptor)?.Find(field);
        var value = new OpenApiSchema
        {
            Type = Enum.Parse<JsonSchemaType>(field.Scalar!.JsonType, ignoreCase: true),
            Format = column?.Codec.EntityType == typeof(Guid) ? "uuid" : field.Scalar.JsonFormat,
            Enum =
                field.Descriptor.FieldType == FieldType.Enum
                    ? [.. new EnumNames(field.Descriptor.EnumType).ByNumber.Values.Select(JsonNode (name) => name)]
                    : null,
        };

        // Generators would make a number of the format decimal, and it travels as text.
        value.Format = value.Format == "decimal" ? null : value.Format;
        var (least, most) = (
            column?.Rules.MinLength > 0 ? column.Rules.MinLength : (int?)null,
            column?.Rules.MaxLength
        );
        if (field.Descriptor.IsRepeated)
        {
            return new OpenApiSchema
            {
                Type = JsonSchemaType.Array,
                Items = value,
                MinItems = least,
                MaxItems = most,
            };
        }

        if (field.Descriptor.FieldType == FieldType.String)
        {
            (value.MinLength, value.MaxLength) = (least, most);
        }

        if (column?.Rules.Range is { } range && value.Type != JsonSchemaType.String)
        {
            var (low, high) = (
                Convert.ToString(range.Minimum, CultureInfo.InvariantCulture),
                Convert.ToString(range.Maximum, CultureInfo.InvariantCulture)
            );
            (value.Minimum, value.ExclusiveMinimum) = range.MinimumIsExclusive ? (null, low) : (low, (string?)null);
            (value.Maximum, value.ExclusiveMaximum) = range.MaximumIsExclusive ? (null, high) : (high, (string?)null);
        }

        return value;
    }

    /// <summary>Adds a named schema unless it is there. It is registered first, so it can refer to itself.</summary>
    public OpenApiSchemaReference Define(string name, Action<OpenApiSchema> fill)
    {
        var schema = new OpenApiSchema();
        if (document.Components?.Schemas?.ContainsKey(name) != true)
        {
            document.AddComponent(name, schema);
            fill(schema);
        }

        return new OpenApiSchemaReference(name, document);
    }

    private static OpenApiSchema ClassNames(IEnumerable<FlatClass> classes, string description) =>
        new()
        {
            Type = JsonSchemaType.String,
            Description = description,
            Enum = [.. classes.Where(type => type.IsConcrete).Select(JsonNode (type) => type.Name)],
        };

    /// <summary>A foreign key that a parent fills in, for the rows nested in it, cannot be required of all.</summary>
    private static bool MustBeSent(ResourceModel? resource, FlatClass type, FlatField field) =>
        field is { IsOutputOnly: false, Descriptor.IsRepeated: false }
        && resource?.Find(field) is { } column
        && column.IsRequired(resource.ClassOf(type).CreateEntity())
        && column.Target?.Relations.Any(relation => relation.ForeignKey == column && relation.IsCollection) != true;

    private OpenApiSchema OfChange(FlatField field)
    {
        var schema = OfValues(field);
        schema.Description = comments.Of(field.Descriptor);
        schema.Type |= JsonSchemaType.Null;
        schema.Enum?.Add(JsonNullSentinel.JsonNull);
        return schema;
    }

    private OpenApiSchemaReference OfClass(FlatClass type, string suffix) => Define(type.Name + suffix, schema =>
        {
            var resource = model.Find(type.Message.Descriptor);
            schema.Type = JsonSchemaType.Object;
            schema.Description = comments.Of(type.Details);
            schema.Properties = new Dictionary<string, IOpenApiSchema>();
            schema.Required = new HashSet<string>();
            if (type.Message.Discriminator is { } key)
            {
                // The default makes a generated client fill it in.
                var name = ClassNames([type], "The class of the object.");
                name.Default = type.Name;
                schema.Properties[key] = name;
                schema.Required.Add(key);
            }

            foreach (var field in type.Fields)
            {
                schema.Properties[field.Name] = OfField(field);
                if (suffix.Length > 0 ? field.Name == "id" : MustBeSent(resource, type, field))
                {
                    schema.Required.Add(field.Name);
                }
            }
        });

    private IOpenApiSchema OfField(FlatField field)
    {
        if (field.Scalar is null && !field.Descriptor.IsRepeated)
        {
            var reference = Of(field.Nested);
            (reference.Description, reference.ReadOnly) = (comments.Of(field.Descriptor), field.IsOutputOnly);
            return reference;
        }

        var isPage = field.Owner.Message.FieldsNamed("next_page_token").Length > 0;
        var schema = field.Scalar is null
            ? new OpenApiSchema { Type = JsonSchemaType.Array, Items = Of(field.Nested, isPage) }
            : OfValues(field);
        schema.Description = comments.Of(field.Descriptor);
        schema.ReadOnly = field.IsOutputOnly;
        schema.MaxItems ??= model.HeldBy(field) is not null || field.Name == "ids" ? Limits.BatchSize : null;
        schema.MaxLength ??= field.Name == "requestId" ? Limits.RequestIdLength : null;
        return schema;
    }
}
