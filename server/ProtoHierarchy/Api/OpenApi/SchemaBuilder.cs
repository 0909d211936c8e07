using System.Globalization;
using System.Text.Json.Nodes;
using Google.Protobuf.Reflection;
using Microsoft.OpenApi;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Etags;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.OpenApi;

/// <summary>Makes the schemas of messages, each once, in the document's components.</summary>
internal sealed class SchemaBuilder(
    HierarchyModel model,
    OpenApiDocument document,
    ProtoComments comments,
    RequiredFields required,
    DocumentNames names
)
{
    /// <summary>
    /// A message's schema. A hierarchy is a oneOf with a schema per class, where the discriminator is required and
    /// has a single value, so exactly one branch matches. In a list, a view may leave out any other field.
    /// </summary>
    public OpenApiSchemaReference Of(FlatMessage shape, RowForm form = RowForm.Whole)
    {
        if (shape.Cells is not null)
        {
            return OfGroup(shape);
        }

        form = form == RowForm.UnderParent && !required.HasParentKey(shape) ? RowForm.Whole : form;
        if (shape.Discriminator is null)
        {
            return OfClass(shape.Root, form);
        }

        // The classes come first, since NSwag gives a oneOf's name to its first branch unless that has one.
        var branches = shape
            .Classes.Where(type => type.IsConcrete)
            .ToDictionary(type => type.Name, type => OfClass(type, form));
        var discriminator = new OpenApiDiscriminator { PropertyName = shape.Discriminator, Mapping = branches };
        var any = Define(shape, $"Any{shape.Root.Name}{SuffixOf(form)}", schema =>
        {
            schema.Description = comments.Of(shape.Descriptor);
            schema.OneOf = [.. branches.Values];
            schema.Discriminator = discriminator;
        });
        BaseSchema.Attach(this, shape, any, discriminator);
        return any;
    }

    /// <summary>What a route answers with.</summary>
    public OpenApiSchemaReference AnswerOf(RestRoute route) =>
        Of(
            route.Output,
            route.Result is not null && RequiredFields.GivesParts(route) && required.RefusesParts(route.Output)
                ? RowForm.ListItem
                : RowForm.Whole
        );

    /// <summary>The body of a PATCH: the writable fields of all classes, each optional and nullable.</summary>
    public OpenApiSchemaReference PatchOf(FlatMessage shape, bool withId = false) =>
        Define(shape, $"{shape.Root.Name}Patch{(withId ? "Item" : "")}", schema =>
        {
            schema.Type = JsonSchemaType.Object;
            schema.Description =
                "Only the keys present change, and null clears a field. A class's own fields apply to that class only.";
            schema.Properties = new Dictionary<string, IOpenApiSchema>();
            if (shape.Discriminator is { } key)
            {
                schema.Properties[key] = ClassNames(shape.Classes, "If given, it must be the stored class.");
            }

            var fields = shape.Fields.SelectMany(model.PairingsOf, (_, paired) => paired.Field);
            foreach (
                var named in fields.Where(field => field.IsWritable || field is EtagField).GroupBy(field => field.Name)
            )
            {
                var choices = named
                    .DistinctBy(field => (field.Member.ClrType, field.Rules.MaxLength, field.Rules.Range))
                    .DistinctBy(field => field.Flat)
                    .Select(OfChange)
                    .ToList();
                schema.Properties[named.Key] = choices is [var only] ? only : new OpenApiSchema { AnyOf = choices };
            }

            if (withId)
            {
                schema.Properties["id"] = OfValues(shape.FieldsNamed("id")[0]);
                schema.Required = new HashSet<string> { "id" };
            }
        });

    /// <summary>A request that lists such bodies.</summary>
    public OpenApiSchemaReference PatchesOf(FlatMessage request) => Define(request, request.Root.Name, schema =>
        {
            (schema.Type, schema.Description) = (JsonSchemaType.Object, comments.Of(request.Descriptor));
            schema.Properties = request.Fields.ToDictionary(
                field => field.Name,
                field =>
                    field.Descriptor.IsRepeated && model.HeldBy(field) is not null
                        ? new OpenApiSchema
                        {
                            Type = JsonSchemaType.Array,
                            Description = comments.Of(field.Descriptor),
                            Items = PatchOf(field.Nested, withId: true),
                            MaxItems = Limits.BatchSize,
                        }
                        : OfField(field, inList: false)
            );
        });

    /// <summary>The schema of a field that holds scalars.</summary>
    public OpenApiSchema OfValues(FlatField field)
    {
        // One message may stand for values of several classes, and has limits only where they agree.
        var pairings = model.PairingsOf(field).Select(paired => paired.Field);
        var column = pairings
            .DistinctBy(paired => (paired.Rules.MinLength, paired.Rules.MaxLength, paired.Rules.Range))
            .ToList()
            is [var agreed]
            ? agreed
            : null;
        var values = Scalar.ValuesOf(field.Descriptor);
        var value = new OpenApiSchema
        {
            Type = Enum.TryParse<JsonSchemaType>(field.Scalar!.JsonType, ignoreCase: true, out var type) ? type : null,
            Format = column?.Codec?.EntityType == typeof(Guid) ? "uuid" : field.Scalar.JsonFormat,
            Enum =
                values.FieldType == FieldType.Enum
                    ? [.. new EnumNames(values.EnumType).ByNumber.Values.Select(JsonNode (name) => name)]
                    : null,
        };

        // Generators would make a number of the format decimal or int64, where it travels as text.
        value.Format = field.Scalar is { JsonType: "string", AcceptsNumber: true } ? null : value.Format;
        var (least, most) = (
            column?.Rules.MinLength > 0 ? column.Rules.MinLength : (int?)null,
            column?.Rules.MaxLength
        );
        if (field.Descriptor.IsMap)
        {
            return new OpenApiSchema
            {
                Type = JsonSchemaType.Object,
                AdditionalProperties = value,
                MinProperties = least,
                MaxProperties = most,
            };
        }

        if (field.Descriptor.IsRepeated)
        {
            return new OpenApiSchema
            {
                Type = JsonSchemaType.Array,
                Items = value,
                MinItems = least,
                MaxItems = column is LinkField ? Limits.BatchSize : most,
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
    public OpenApiSchemaReference Define(FlatMessage? shape, string wanted, Action<OpenApiSchema> fill)
    {
        var name = names.Of(shape?.Descriptor, wanted);
        var schema = new OpenApiSchema();
        if (document.Components?.Schemas?.ContainsKey(name) != true)
        {
            document.AddComponent(name, schema);
            fill(schema);
        }

        return new OpenApiSchemaReference(name, document);
    }

    private static string SuffixOf(RowForm form) => form == RowForm.Whole ? "" : $"{form}";

    private static OpenApiSchema ClassNames(IEnumerable<FlatClass> classes, string description) =>
        new()
        {
            Type = JsonSchemaType.String,
            Description = description,
            Enum = [.. classes.Where(type => type.IsConcrete).Select(JsonNode (type) => type.Name)],
        };

    private IOpenApiSchema OfChange(FieldModel field)
    {
        var description = comments.Of(field.Flat.Descriptor);
        if (field is ObjectField { IsList: false })
        {
            return new OpenApiSchema
            {
                Description = description,
                AnyOf = [PatchOf(field.Flat.Nested), new OpenApiSchema { Type = JsonSchemaType.Null }],
            };
        }

        var schema =
            field is ObjectField
                ? new OpenApiSchema { Type = JsonSchemaType.Array, Items = Of(field.Flat.Nested) }
                : OfValues(field.Flat);
        schema.Description = description;
        schema.Type |= JsonSchemaType.Null;
        schema.Enum?.Add(JsonNullSentinel.JsonNull);
        return schema;
    }

    /// <summary>Its values have no type, since generators would take the first of several for all.</summary>
    private OpenApiSchemaReference OfGroup(FlatMessage shape) => Define(shape, shape.Root.Name, schema =>
        {
            schema.Type = JsonSchemaType.Object;
            schema.Description = comments.Of(shape.Descriptor);
            schema.Examples = [new JsonObject { ["count"] = 12 }];
            schema.AdditionalProperties = new OpenApiSchema
            {
                Description =
                    "A key or a measure, under the name that the request gave it: a string, a number or a boolean. A decimal and a sum of 64-bit numbers are strings. One that is unset is left out.",
            };
        });

    private OpenApiSchemaReference OfClass(FlatClass type, RowForm form) =>
        Define(type.Message, type.Name + SuffixOf(form), schema =>
        {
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
                schema.Properties[field.Name] = OfField(field, inList: form == RowForm.ListItem);
                if (required.Has(type, field, form))
                {
                    schema.Required.Add(field.Name);
                }
            }
        });

    private IOpenApiSchema OfField(FlatField field, bool inList)
    {
        var isPart =
            field.Scalar is null
            && (inList || required.ListsParts(field.Owner.Message))
            && required.RefusesParts(field.Nested);
        var form =
            isPart ? RowForm.ListItem
            : required.TakesNewRows(field) ? RowForm.UnderParent
            : RowForm.Whole;
        if (field.Scalar is null && !field.Descriptor.IsRepeated)
        {
            var reference = Of(field.Nested, form);
            (reference.Description, reference.ReadOnly) = (comments.Of(field.Descriptor), field.IsOutputOnly);
            return reference;
        }

        var isPage = field.Owner.Message.FieldsNamed("next_page_token").Length > 0;
        var schema = field.Scalar is null
            ? new OpenApiSchema
            {
                Type = JsonSchemaType.Array,
                Items = Of(field.Nested, isPage ? RowForm.ListItem : form),
            }
            : OfValues(field);
        schema.Description = comments.Of(field.Descriptor);
        schema.ReadOnly = field.IsOutputOnly;
        schema.MaxItems ??= model.HeldBy(field) is not null || field.Name == "ids" ? Limits.BatchSize : null;
        schema.MaxLength ??= field.Name == "requestId" ? Limits.RequestIdLength : null;
        return schema;
    }
}
