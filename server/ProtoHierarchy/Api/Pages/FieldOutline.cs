using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Google.Type;
using ProtoHierarchy.Api.OpenApi;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Rules;

namespace ProtoHierarchy.Api.Pages;

/// <summary>What the browsing page needs to show, sort and edit the fields of one resource.</summary>
/// <param name="resource">The resource.</param>
/// <param name="keyOf">What the page calls a resource, or null if it does not have it.</param>
/// <param name="comments">The comments of the protos.</param>
/// <param name="preview">The caller's, with the limits on the fields at this depth.</param>
internal sealed class FieldOutline(
    ResourceModel resource,
    Func<ResourceModel?, string?> keyOf,
    ProtoComments comments,
    Preview preview
)
{
    /// <summary>Not if it must refer to a row that the caller may not name.</summary>
    public bool CanCreate(ClassModel type) =>
        type.Flat.IsConcrete && !type.Writable.Any(field => !field.Member.IsNullable && IsClosed(type, field));

    public bool CanUpdate(ClassModel type) => type.Fields.Any(field => IsWritable(type, field) && !IsFixed(field));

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

    /// <summary>The value that an answer leaves out, where a field's absence can mean nothing else.</summary>
    private static object? ZeroOf(FieldModel field) =>
        field is not ScalarField || field.Flat.Descriptor.HasPresence || field.Member.IsNullable
            ? null
            : TypeOf(field.Flat) switch
            {
                "boolean" => false,
                "integer" or "number" => 0,
                "string" or "byte" => "",
                _ => null,
            };

    private static List<FieldLimit> Inside(FlatField value, List<FieldLimit> limits) =>
        [
            .. limits
                .Where(limit => limit.Path.Length > 1 && limit.Path[0] == value)
                .Select(limit => limit with { Path = limit.Path[1..] }),
        ];

    private IEnumerable<FieldLimit> LimitsOn(FlatField field) =>
        preview.Limits.Where(limit => limit.Path is [var only] && only == field);

    private FieldOutline Inside(FlatField value) =>
        new(
            resource,
            keyOf,
            comments,
            preview with
            {
                Limits = Inside(value, preview.Limits),
                Undecided = Inside(value, preview.Undecided),
            }
        );

    private bool IsClosed(ClassModel type, FieldModel field) =>
        type.References.Any(reference => reference.Field == field && preview.Closed.Contains(reference.Target));

    private bool IsWritable(ClassModel type, FieldModel field) =>
        field.IsWritable && !LimitsOn(field.Flat).Any(limit => limit.Locks) && !IsClosed(type, field);

    private bool IsFixed(FieldModel field) => field == resource.Id || field.Flat.IsImmutable || !field.Member.CanChange;

    /// <summary>For a value object, whether its parts can be.</summary>
    private bool IsSortable(FieldModel field) =>
        !field.IsList
        && (
            field is ObjectField value
                ? preview.CanSortInside(value)
                : field == resource.Id || (field.Comparability == Comparability.Order && TypeOf(field.Flat) != "byte")
        );

    /// <summary>A group is of use only if a filter can then select its rows.</summary>
    private bool IsGroupable(FieldModel field) =>
        !field.IsList
        && field.Member is not MappedMember { MayMask: true }
        && !resource.Options.Store.InterceptsMaterialization
        && (
            field is ObjectField value
                ? preview.CanSortInside(value)
                : field.Comparability >= Comparability.Equality && TypeOf(field.Flat) != "byte"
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
            IsWritable = IsWritable(type, field),
            IsFixed = IsFixed(field),
            IsRequired = type.IsKnownToRequire(field),
            field.Member.IsNullable,
            IsSortable = IsSortable(field),
            IsGroupable = IsGroupable(field),
            IsLeftOut = resource.Etag is not null && Selection.IsBytes(resource, field),
            Zero = preview.Undecided.Exists(limit => limit.Hides && limit.Path[0] == flat) ? null : ZeroOf(field),
            flat.Descriptor.HasPresence,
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
