using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Google.Type;
using ProtoHierarchy.Api.OpenApi;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Rules;

namespace ProtoHierarchy.Api.Pages;

/// <summary>What the browsing page needs to show, sort and edit the fields of one resource.</summary>
/// <param name="resource">The resource.</param>
/// <param name="keyOf">What the page calls a resource, or null if it does not have it.</param>
/// <param name="comments">The comments of the protos.</param>
/// <param name="limits">The caller's, on the fields at this depth.</param>
internal sealed class FieldOutline(
    ResourceModel resource,
    Func<ResourceModel?, string?> keyOf,
    ProtoComments comments,
    List<FieldLimit> limits
)
{
    public List<object> Of(ClassModel type) =>
        [
            .. from flat in type.Flat.Fields
            let field = type.Fields.FirstOrDefault(field => field.Flat == flat)
            let relation = resource.Relations.FirstOrDefault(relation => relation.Flat == flat)
            where (field is not null || relation is not null) && !LimitsOn(flat).Any(limit => limit.Hides)
            select field is null ? Of(relation!) : Of(type, field),
        ];

    private static string TypeOf(FlatField field)
    {
        var type = Scalar.TypeOf(Scalar.ValuesOf(field.Descriptor));
        return field.Scalar switch
        {
            null => "object",
            { JsonFormat: "date" or "date-time" or "decimal" or "byte" } scalar => scalar.JsonFormat!,
            _ when type.IsEnum => "enum",
            _ when type == typeof(Duration) => "duration",
            _ when type == typeof(TimeOfDay) => "time",
            var scalar => scalar.JsonType,
        };
    }

    /// <summary>Each flat name of an enum, with the name that the proto has for it.</summary>
    private static Dictionary<string, string>? ChoicesOf(FlatField field) =>
        Scalar.ValuesOf(field.Descriptor) is { FieldType: FieldType.Enum, EnumType: var names }
            ? new EnumNames(names).ByNumber.ToDictionary(
                value => value.Value,
                value => names.FindValueByNumber(value.Key).Name
            )
            : null;

    private IEnumerable<FieldLimit> LimitsOn(FlatField field) =>
        limits.Where(limit => limit.Path is [var only] && only == field);

    private FieldOutline Inside(FlatField value) =>
        new(
            resource,
            keyOf,
            comments,
            [
                .. limits
                    .Where(limit => limit.Path.Length > 1 && limit.Path[0] == value)
                    .Select(limit => limit with { Path = limit.Path[1..] }),
            ]
        );

    private object Of(Relation relation) =>
        new
        {
            relation.Flat.Name,
            Path = relation.Flat.ProtoPath,
            Owner = relation.Flat.Owner.Name,
            Type = "resource",
            IsList = relation.Flat.Descriptor.IsRepeated,
            Target = keyOf(relation.Target),
            Token = relation.NextPageToken?.Name,
        };

    private object Of(ClassModel type, FieldModel field)
    {
        var (flat, rules) = (field.Flat, field.Rules);
        var reference = (field as LinkField)?.Link.Far
            ?? type.References.FirstOrDefault(reference => reference.Field == field && reference.HasOwnField);
        return new
        {
            field.Name,
            Path = flat.ProtoPath,
            Owner = flat.Owner.Name,
            Type = TypeOf(flat),
            Description = comments.Of(flat.Descriptor),
            IsList = field.IsList && !flat.Descriptor.IsMap,
            flat.Descriptor.IsMap,
            IsFlags = field is FlagsField,
            IsWritable = field.IsWritable && !LimitsOn(flat).Any(limit => limit.Locks),
            IsFixed = field == resource.Id || flat.IsImmutable || !field.Member.CanChange,
            IsRequired = type.IsKnownToRequire(field),
            field.Member.IsNullable,
            IsSortable = field == resource.Id || field is { Comparability: Comparability.Order, IsList: false },
            DiffersByClass = resource.Fields.Any(other =>
                other.Name == field.Name && other.Codec?.EntityType != field.Codec?.EntityType
            ),
            IsFullOnly = resource.Options.FullViewOnly.Any(field.Member.Is),
            rules.MaxLength,
            Choices = ChoicesOf(flat),
            Parts = field is ObjectField value ? Inside(flat).Of(value.Parts) : null,
            Target = reference?.TargetField is null ? null : keyOf(reference.Target),
            TargetField = reference?.TargetField?.Name,
            Nested = resource
                .Relations.FirstOrDefault(relation =>
                    relation.Shows(field) && !LimitsOn(relation.Flat).Any(limit => limit.Hides)
                )
                ?.Flat.Name,
            Token = (field as LinkField)?.NextPageToken?.Name,
        };
    }
}
