using Google.Api;
using Google.Protobuf.Reflection;

namespace ProtoHierarchy.Model.Exposure;

/// <summary>
/// What a field's options say of who reads and writes it. Acceptance is a label in <c>google.api.field_visibility</c>, since
/// generated code keeps options and drops comments, and every client already has Google's files.
/// </summary>
internal sealed record FieldMarks
{
    /// <summary>The label of a field that is meant to be served, though its member is hidden.</summary>
    public const string Public = "PUBLIC";

    /// <summary>The label of one that is meant to be written, though its member is guarded.</summary>
    public const string Writable = "WRITABLE";

    public bool IsOutputOnly { get; init; }

    public bool IsImmutable { get; init; }

    public bool IsPublic { get; init; }

    public bool IsWritable { get; init; }

    public static FieldMarks Of(FieldOptions? options)
    {
        var (behaviours, labels) = (options?.GetExtension(FieldBehaviorExtensions.FieldBehavior), LabelsOf(options));
        return new()
        {
            IsOutputOnly = behaviours?.Contains(FieldBehavior.OutputOnly) == true,
            IsImmutable = behaviours?.Contains(FieldBehavior.Immutable) == true,
            IsPublic = labels.Contains(Public),
            IsWritable = labels.Contains(Writable),
        };
    }

    public static string[] LabelsOf(FieldOptions? options) =>
        options
            ?.GetExtension(VisibilityExtensions.FieldVisibility)
            ?.Restriction.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
        ?? [];
}
