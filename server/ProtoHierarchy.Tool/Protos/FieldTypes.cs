using Google.Protobuf.Reflection;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>The types of one message's fields: whether a written one can hold a property, and what a new one is.</summary>
internal sealed class FieldTypes(Run run, ObjectShape owner, Block holder)
{
    /// <summary>The field itself, or for a map the field of its values.</summary>
    public FieldDescriptorProto ValuesOf(FieldDescriptorProto field) =>
        run.Protos.Find(field.TypeName)?.Message is { Options.MapEntry: true } entry ? entry.Field[1] : field;

    public bool Holds(FieldDescriptorProto field, FieldShape shape)
    {
        var values = ValuesOf(field);
        var (type, label) = (
            ProtoSet.TypeOf(values),
            !ReferenceEquals(values, field) ? Label.Map
            : field.Label == FieldDescriptorProto.Types.Label.Repeated ? Label.Repeated
            : Label.Single
        );
        var isObject = values.Type == FieldDescriptorProto.Types.Type.Message && !ProtoSet.IsWellKnown(type);
        return label == shape.Label
            && shape.Role switch
            {
                Role.Nested => run.Serving(shape.Needs).Any(served => served.Message.FullName == type)
                    || (isObject && IsSummary(type)),
                Role.Links => values
                    .Type.ToString()
                    .Equals(run.IdTypeOf(shape.Needs!), StringComparison.OrdinalIgnoreCase),
                _ when values.Type == FieldDescriptorProto.Types.Type.Enum => shape.Enum is not null
                    || shape.Name == "id",
                _ => isObject
                    ? (shape.Value is not null || shape.TakesAnyMessage) && !IsResource(type)
                    : shape.Types.Contains(type),
            };
    }

    /// <summary>A second message of a resource, with some of its fields.</summary>
    private bool IsSummary(string message) =>
        !IsResource(message) && run.Protos.Find(message)?.Message?.Field.Any(field => field.Name == "id") == true;

    private bool IsResource(string message) =>
        run.Resources.Values.Any(resource => resource.Message.FullName == message);

    public string TypeOf(FieldShape shape)
    {
        var inner =
            shape.Role == Role.Nested ? run.Resources[shape.Needs!].Message
            : shape.Enum is not null ? EnumFor(shape.Enum)
            : shape.Value is not null ? MessageFor(shape.Value, shape.Value.Name, owner.Name + shape.Value.Name)
            : null;
        var type = inner is null
            ? ProtoSet.Use(holder.File, shape.Role == Role.Links ? run.IdTypeOf(shape.Needs!) : shape.Types[0])
            : ProtoSet.Use(holder.File, inner);
        return shape.Label switch
        {
            Label.Map => $"map<string, {type}>",
            Label.Repeated => $"repeated {type}",
            _ => shape.IsOptional && inner is null && !ProtoSet.IsWellKnown(type) ? $"optional {type}" : type,
        };
    }

    public Block MessageFor(ObjectShape shape, params string[] names)
    {
        var block = BlockFor(shape, isEnum: false, names);
        MessageLeveller.Level(run, shape, block);
        return block;
    }

    private Block EnumFor(ObjectShape shape)
    {
        var block = BlockFor(shape, isEnum: true, [shape.Name, owner.Name + shape.Name]);
        EnumLeveller.Level(run, shape, block);
        return block;
    }

    private Block BlockFor(ObjectShape shape, bool isEnum, string[] names)
    {
        names = Array.ConvertAll(names, name => run.IsEntity(name) ? $"{name}Value" : name);
        if (run.Blocks.TryGetValue(shape.Key, out var known))
        {
            return known;
        }

        if (run.Protos.FindSpare(holder.File, names[0], isEnum) is { } spare && !run.Outcome.Levelled.Contains(spare))
        {
            return spare;
        }

        var block = run.Protos.Define(holder.File, shape.Comment, isEnum, names);
        holder.File.Append(block.Render);
        return block;
    }
}
