using System.Globalization;
using System.Text.Json.Nodes;
using Microsoft.OpenApi;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.OpenApi;

/// <summary>
/// Bodies that can be sent as they are. A docs page would make up its own from the schema, with ids of related rows
/// that do not exist.
/// </summary>
internal static class BodyExamples
{
    /// <summary>An example for each class of a resource, or one for a batch of them. Null for other bodies.</summary>
    public static Dictionary<string, IOpenApiExample>? Of(HierarchyModel model, FlatMessage body)
    {
        if (model.Find(body.Descriptor) is { } resource)
        {
            return Concrete(resource)
                .ToDictionary(type => type.Name, IOpenApiExample (type) => new OpenApiExample { Value = Of(type) });
        }

        return
            body.Fields.FirstOrDefault(field => field.Descriptor.IsRepeated && model.HeldBy(field) is not null)
                is { } list
            ? new()
            {
                ["Batch"] = new OpenApiExample
                {
                    Value = new JsonObject
                    {
                        [list.Name] = new JsonArray([.. Concrete(model.HeldBy(list)!).Select(Of)]),
                    },
                },
            }
            : null;
    }

    /// <summary>Some text of a length within the limits.</summary>
    public static string Text(int? least, int? most) =>
        string.Concat("text".PadRight(least ?? 0, 't').Take(most ?? int.MaxValue));

    private static IEnumerable<ClassModel> Concrete(ResourceModel resource) =>
        resource.Classes.Where(type => type.Flat.IsConcrete);

    private static JsonObject Of(ClassModel type)
    {
        var example = new JsonObject();
        if (type.Flat.Message.Discriminator is { } key)
        {
            example[key] = type.Name;
        }

        foreach (
            var field in type.Writable.Where(field =>
                !field.IsList && !type.References.Any(reference => reference.Field == field)
            )
        )
        {
            if (field is ObjectField { Member.IsNullable: false } value)
            {
                example[field.Name] = Of(value.Parts);
            }
            else if (field.Codec?.EntityType == typeof(string))
            {
                example[field.Name] = Text(field.Rules.MinLength, field.Rules.MaxLength);
            }
            else if (field.Flat.Scalar?.JsonType == "integer")
            {
                example[field.Name] =
                    Convert.ToInt64(field.Rules.Range?.Minimum ?? 0, CultureInfo.InvariantCulture) + 1;
            }
            else if (field.Flat.Scalar is { JsonType: "string", AcceptsNumber: true })
            {
                var nearest = Math.Clamp(
                    1,
                    Convert.ToDouble(field.Rules.Range?.Minimum ?? 1, CultureInfo.InvariantCulture),
                    Convert.ToDouble(field.Rules.Range?.Maximum ?? 1, CultureInfo.InvariantCulture)
                );
                example[field.Name] = nearest.ToString(CultureInfo.InvariantCulture);
            }
            else if (
                (field.Codec?.EntityType == typeof(Guid) ? "uuid" : field.Flat.Scalar?.JsonFormat)
                    is ("date" or "date-time" or "uuid")
                        and var format
                && type.IsKnownToRequire(field)
            )
            {
                example[field.Name] = AnswerExamples.Of(new OpenApiSchema { Format = format });
            }
        }

        return example;
    }
}
