using Google.Protobuf.Reflection;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Decides which new 64-bit fields are strings in JSON. Whatever holds an id is spelled as that id is.</summary>
internal static class JsonStrings
{
    public const string Option = "jstype = JS_STRING";

    /// <summary>protoc allows the option on no map.</summary>
    public static bool IsOne(Run run, FieldShape shape) =>
        shape.Label != Label.Map
        && (shape.Role == Role.Links || shape.Types is ["int64" or "uint64", ..])
        && (run.Serving(shape.Refers).FirstOrDefault() is { } target ? IsId(target) : shape.IsLarge);

    public static bool IsOne(FieldDescriptorProto field) => field.Options?.Jstype == FieldOptions.Types.JSType.JsString;

    public static string OptionsOf(Run run, FieldShape shape) => OptionsIf(IsOne(run, shape));

    public static string OptionsOfId(Run run, string resource) => OptionsIf(IsId(run.Resources[resource]));

    public static string OptionsLike(FieldDescriptorProto field) => OptionsIf(IsOne(field));

    /// <summary>A written field keeps its spelling, which its callers rely on.</summary>
    public static void WarnIfUnlikeId(Run run, Block block, FieldDescriptorProto field, FieldShape shape)
    {
        if (
            ProtoSet.TypeOf(field) is "int64" or "uint64"
            && !IsOne(field)
            && run.Serving(shape.Refers).FirstOrDefault() is { Id: not null } target
            && IsId(target)
        )
        {
            run.Warnings.Add(
                $"{block.Name}.{field.Name} is a number in JSON, and the id that it holds is a string. So that JavaScript keeps its digits, add: [{Option}]"
            );
        }
    }

    private static bool IsId(Served target) => target.Id is { } id ? IsOne(id) : target.Shape.Root.Fields[0].IsLarge;

    private static string OptionsIf(bool isString) => isString ? $" [{Option}]" : "";
}
