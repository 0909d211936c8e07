using Google.Protobuf.Reflection;

namespace GrpcAnimals.Cli;

/// <summary>The flat shapes of the messages. Options, columns and JSON all come from them.</summary>
internal static class Shapes
{
    private static readonly FlatSchema s_schema = new();

    public static FlatMessage Animals { get; } = s_schema.Describe(Animal.Descriptor);

    public static FlatMessage Shelters { get; } = s_schema.Describe(Shelter.Descriptor);

    public static FlatMessage Groups { get; } = s_schema.Describe(Group.Descriptor);

    public static FlatMessage Events { get; } = s_schema.Describe(AnimalEvent.Descriptor);

    public static FlatMessage Revisions { get; } = s_schema.Describe(Revision.Descriptor);

    public static IEnumerable<string> ClassNames =>
        Animals.Classes.Where(type => type.IsConcrete).Select(type => type.Name);

    /// <summary>The fields that hold a single value.</summary>
    public static IEnumerable<FlatField> Columns(this FlatMessage shape) =>
        shape.Fields.Where(field => !field.Descriptor.IsRepeated && !field.IsNested());

    public static bool IsNested(this FlatField field) =>
        field.Descriptor is { FieldType: FieldType.Message, MessageType.File: var file }
        && file.Package == Animal.Descriptor.File.Package;

    /// <summary>The shape of the row that a field nests.</summary>
    public static FlatMessage Nested(this FlatField field) => s_schema.Describe(field.Descriptor.MessageType);

    public static IEnumerable<FlatField> Writable(this FlatMessage shape) =>
        shape.Columns().Where(field => !field.IsOutputOnly);

    /// <summary>The class of this name, in any letter case, if an animal can be of it.</summary>
    public static FlatClass? FindClass(string name) =>
        Animals.FindClass(Key(name)) is { IsConcrete: true } type ? type : null;

    /// <summary>A name without its case, spacing and punctuation, so that "Shelter ID" is shelterId.</summary>
    public static string Key(string name) =>
        string.Concat(Narrow(name).Where(char.IsLetterOrDigit)) is { Length: > 0 } letters
            ? letters.ToUpperInvariant()
            : name.Trim();

    /// <summary>Text with ASCII in place of the full-width forms that East Asian keyboards type.</summary>
    public static string Narrow(string text) =>
        text.AsSpan().ContainsAnyInRange('！', '～')
            ? string.Concat(text.Select(unit => unit is >= '！' and <= '～' ? (char)(unit - '！' + '!') : unit))
            : text;
}
