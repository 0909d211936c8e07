using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>The fields that an update mask names, at any depth.</summary>
internal sealed class UpdateMask
{
    /// <summary>A field that is named as a whole has no mask of its own.</summary>
    private readonly Dictionary<FlatField, UpdateMask?> _named = [];

    public static UpdateMask Read(ClassModel type, Sent<IList<string>> entries, List<FieldViolation> violations)
    {
        var mask = new UpdateMask();
        foreach (var entry in entries.Value)
        {
            if (mask.Add(type, entry, entry) is { } problem)
            {
                violations.Add(new(entries.At, entries.At + problem));
            }
        }

        return mask;
    }

    /// <summary>Whether an entry names only what rows of other classes have.</summary>
    public static bool IsOfOtherClass(FlatClass type, string path) =>
        !Named(type, path).Any()
        && (
            type.Message.FieldsAt(path).Length > 0
            || (type.Message.ClassAt(path) is { } subclass && !type.IsA(subclass))
            || (path.LastIndexOf('.') is > 0 and var dot && IsOfOtherClass(type, path[..dot]))
        );

    public bool Names(FlatField field) => _named.ContainsKey(field);

    /// <summary>The parts of a value object that it names, if it does not name the whole.</summary>
    public UpdateMask? Inside(FlatField field) => _named.GetValueOrDefault(field);

    private static IEnumerable<FlatField> Named(FlatClass type, string path)
    {
        var shape = type.Message;
        return path == "*" ? type.Fields
            : shape.FieldsAt(path) is [_, ..] fields ? fields.Where(field => type.IsA(field.Owner))
            : shape.ClassAt(path) is { } subclass && subclass != shape.Root && type.IsA(subclass)
                ? type.Fields.Where(field => field.Owner.IsA(subclass))
            : [];
    }

    /// <summary>Gives what is wrong with the entry, as the rest of a sentence, or null.</summary>
    private string? Add(ClassModel type, string path, string entry)
    {
        var shape = type.Flat.Message;
        var named = Named(type.Flat, path).ToList();
        named.ForEach(field => _named[field] = null);
        var isOwnClass = shape.ClassAt(path) is { } subclass && subclass != shape.Root && type.Flat.IsA(subclass);
        if (named.Count > 0 || isOwnClass || path == shape.Discriminator || (path == "kind" && path == entry))
        {
            return null;
        }

        for (var dot = path.IndexOf('.'); dot >= 0; dot = path.IndexOf('.', dot + 1))
        {
            var holders = shape.FieldsAt(path[..dot]);
            if (type.Fields.FirstOrDefault(field => holders.Contains(field.Flat)) is { } holder)
            {
                return holder is ObjectField { IsList: false } value
                    ? (
                        (_named.TryGetValue(value.Flat, out var inner) ? inner : _named[value.Flat] = new()) ?? new()
                    ).Add(value.Parts, path[(dot + 1)..], entry)
                    : $" names {Wording.Quote(entry)}, but {holder.Name} changes only as a whole.";
            }
        }

        var choices = string.Join(
            ", ",
            type.Flat.Fields.Where(field => !field.IsOutputOnly).Select(field => field.Name)
        );
        return shape.FieldsAt(path) is [_, ..] others
            ? $": {Wording.OtherClass(entry, others, type.Flat)}"
            : $" names {Wording.Quote(entry)}, which this {shape.Noun} does not have. It has: {choices}.";
    }
}
