using System.Globalization;
using System.Text.Json.Nodes;
using Microsoft.OpenApi;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;

namespace ProtoHierarchy.Api.OpenApi;

/// <summary>
/// Bodies that can be sent as they are. A docs page would make up its own from the schema, with ids of related rows
/// that do not exist. These refer to a row only where they must.
/// </summary>
internal static class BodyExamples
{
    public const string Uuid = "3f2c8a90-5b1e-4d67-9c04-7a1e6b52d8f3";

    /// <summary>An example for each class of a resource, or one for a batch of them. Null for other bodies.</summary>
    public static Dictionary<string, IOpenApiExample>? Of(RestRoute route)
    {
        if (route.Model.Find(route.Body!.Descriptor) is { } resource)
        {
            return Concrete(resource)
                .Index()
                .ToDictionary(
                    type => type.Item.Name,
                    IOpenApiExample (type) => new OpenApiExample { Value = Of(route, type.Item, type.Index) }
                );
        }

        if (
            route.Body.Fields.FirstOrDefault(field =>
                field.Descriptor.IsRepeated && route.Model.HeldBy(field) is not null
            )
            is not { } list
        )
        {
            return null;
        }

        var held = route.Model.HeldBy(list)!;
        var classes = Concrete(held).ToList();
        JsonArray rows = route.PatchesItems
            ? [ChangeOf(route, held)]
            : [.. classes.Select((type, index) => Of(route, type, classes.Count + index))];
        return new() { ["Batch"] = new OpenApiExample { Value = new JsonObject { [list.Name] = rows } } };
    }

    /// <summary>Some text of a length within the limits.</summary>
    public static string Text(int? least, int? most) =>
        string.Concat("text".PadRight(least ?? 0, 't').Take(most ?? int.MaxValue));

    private static IEnumerable<ClassModel> Concrete(ResourceModel resource) =>
        resource.Classes.Where(type => type.Flat.IsConcrete);

    /// <summary>One shared field of the row that the first example of a create makes, as far as its id can be known.</summary>
    private static JsonObject ChangeOf(RestRoute route, ResourceModel resource)
    {
        var (row, id) = (Of(route, resource.Root, serial: 0), resource.Id);
        var unknown = id.Codec?.EntityType == typeof(Guid) ? Uuid : "1";
        var change = new JsonObject
        {
            [id.Name] = row[id.Name]?.DeepClone() ?? (id.Flat.Scalar!.JsonType == "integer" ? 1 : (JsonNode)unknown),
        };
        if (
            resource.Root.Writable.FirstOrDefault(field =>
                field.Member.CanChange && !field.Flat.IsImmutable && row.ContainsKey(field.Name)
            ) is
            { } changed
        )
        {
            change[changed.Name] = row[changed.Name]!.DeepClone();
        }

        return change;
    }

    /// <param name="route">Its path may give a foreign key.</param>
    /// <param name="type">Its class.</param>
    /// <param name="serial">Sets its unique fields apart from those of the other examples.</param>
    private static JsonObject Of(RestRoute route, ClassModel type, int serial)
    {
        var example = new JsonObject();
        if (type.Flat.Message.Discriminator is { } key)
        {
            example[key] = type.Name;
        }

        bool IsShown(FieldModel field) =>
            !type.References.Any(reference => reference.Field == field)
            || (type.IsKnownToRequire(field) && !route.Variables.Any(variable => variable.Field == field.Flat));

        foreach (var field in type.Writable.Where(field => !field.IsList && IsShown(field)))
        {
            var step = UniqueField.HasPart(field) ? serial : 0;
            if (field is ObjectField { Member.IsNullable: false } value)
            {
                example[field.Name] = Of(route, value.Parts, serial);
            }
            else if (field.Codec?.EntityType == typeof(string))
            {
                var text = Text(field.Rules.MinLength, field.Rules.MaxLength);
                example[field.Name] = step == 0 ? text : $"{step}{text}"[..text.Length];
            }
            else if (field.Flat.Scalar?.JsonType == "integer")
            {
                example[field.Name] =
                    Convert.ToInt64(field.Rules.Range?.Minimum ?? 0, CultureInfo.InvariantCulture) + 1 + step;
            }
            else if (field.Flat.Scalar is { JsonType: "string", AcceptsNumber: true })
            {
                var nearest = Math.Clamp(
                    1 + step,
                    Convert.ToDouble(field.Rules.Range?.Minimum ?? 1, CultureInfo.InvariantCulture),
                    Convert.ToDouble(field.Rules.Range?.Maximum ?? int.MaxValue, CultureInfo.InvariantCulture)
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
