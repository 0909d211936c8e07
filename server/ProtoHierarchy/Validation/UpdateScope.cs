using Google.Protobuf.WellKnownTypes;

namespace ProtoHierarchy;

/// <summary>Works out which fields an update changes, from its mask, its verb and what its body holds.</summary>
internal static class UpdateScope
{
    public static bool Replaces(Call call) =>
        call.Value("update_mask") is FieldMask { Paths.Count: > 0 } mask
            ? mask.Paths.Contains("*")
            : call.Rest?.Route.Verb == "PUT";

    /// <summary>The writable fields of <paramref name="type"/> to take from the message.</summary>
    public static List<FieldModel> Of(
        Call call,
        ClassModel type,
        IMessage message,
        FieldPath path,
        List<FieldViolation> violations
    )
    {
        var replaces = Replaces(call);
        var emptied = EmptiedKeys(call, type, message, path, violations);
        bool IsSent(FieldModel field) => field.Flat.GetValue(message) is not null || emptied.Contains(field.Flat);

        if (call.Value("update_mask") is not FieldMask { Paths.Count: > 0 } mask)
        {
            return [.. type.Writable.Where(field => replaces || IsSent(field))];
        }

        var named = mask.Paths.SelectMany(entry => Named(call, type.Flat, entry, violations)).ToHashSet();
        var narrowsKeys = call.Rest?.Route.Verb == "PATCH" && !replaces;
        return [.. type.Writable.Where(field => named.Contains(field.Flat) && (!narrowsKeys || IsSent(field)))];
    }

    /// <summary>The fields that a REST body clears, once the keys that waited for the class are read.</summary>
    private static List<FlatField> EmptiedKeys(
        Call call,
        ClassModel type,
        IMessage message,
        FieldPath path,
        List<FieldViolation> violations
    )
    {
        if (call.Rest?.Edit is not { } edit)
        {
            return [];
        }

        var late = new Edit { ClassIsOptional = true };
        foreach (var (key, value) in edit.Deferred)
        {
            new FlatReader(violations).ReadKey(message, type.Flat, key, value, path.Prefix, late);
        }

        return [.. edit.Emptied, .. late.Emptied];
    }

    private static IEnumerable<FlatField> Named(
        Call call,
        FlatClass type,
        string entry,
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

        var at = call.NameOf("update_mask");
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
