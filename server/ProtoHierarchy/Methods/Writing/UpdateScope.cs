using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Works out which fields an update changes, from its mask and what was sent.</summary>
internal static class UpdateScope
{
    /// <summary>The message with all its values, and the writable fields of <paramref name="type"/> to take from it.</summary>
    public static (IMessage Message, List<FieldModel> Fields) Of(
        Changes changes,
        ClassModel type,
        List<FieldViolation> violations
    )
    {
        // Reading the keys that waited for the class changes the message, and a write may run again.
        var message = changes.Message;
        if (changes.Edit?.Deferred.Count > 0)
        {
            message = message.Descriptor.Parser.ParseFrom(message.ToByteArray());
        }

        var emptied = EmptiedKeys(changes, type, message, violations);
        bool IsSent(FieldModel field) => field.Flat.GetValue(message) is not null || emptied.Contains(field.Flat);

        var (mask, at) = changes.Mask;
        if (mask.Count == 0)
        {
            return (message, [.. type.Writable.Where(field => changes.Replaces || IsSent(field))]);
        }

        var named = mask.SelectMany(entry => Named(type.Flat, entry, at, violations)).ToHashSet();
        return (
            message,
            [.. type.Writable.Where(field => named.Contains(field.Flat) && (!changes.MaskNarrows || IsSent(field)))]
        );
    }

    /// <summary>The fields that flat JSON clears, once the keys that waited for the class are read.</summary>
    private static List<FlatField> EmptiedKeys(
        Changes changes,
        ClassModel type,
        IMessage message,
        List<FieldViolation> violations
    )
    {
        if (changes.Edit is not { } edit)
        {
            return [];
        }

        var late = new Edit { ClassIsOptional = true };
        foreach (var (key, value) in edit.Deferred)
        {
            new FlatReader(violations).ReadKey(message, type.Flat, key, value, changes.Path.Prefix, late);
        }

        return [.. edit.Emptied, .. late.Emptied];
    }

    private static IEnumerable<FlatField> Named(
        FlatClass type,
        string entry,
        string at,
        List<FieldViolation> violations
    )
    {
        var shape = type.Message;
        var fields = shape.FieldsAt(entry);
        if (entry == "*" || fields.Any(field => type.IsA(field.Owner)))
        {
            return entry == "*" ? type.Fields : fields;
        }

        if (fields.Length == 0 && shape.ClassAt(entry) is { } subclass && subclass != shape.Root && type.IsA(subclass))
        {
            return type.Fields.Where(field => field.Owner.IsA(subclass));
        }

        if (fields.Length > 0)
        {
            violations.Add(new(at, $"{at}: {Wording.OtherClass(entry, fields, type)}"));
        }
        else if (entry != shape.Discriminator && entry != "kind")
        {
            var choices = string.Join(
                ", ",
                type.Fields.Where(field => !field.IsOutputOnly).Select(field => field.Name)
            );
            violations.Refuse(
                at,
                $"names {Wording.Quote(entry)}, which this {shape.Noun} does not have. It has: {choices}."
            );
        }

        return [];
    }
}
