using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>Works out which fields an update changes, from its mask and what was sent.</summary>
internal static class UpdateScope
{
    /// <summary>The message with all its values, and the writable fields of <paramref name="type"/> to take from it.</summary>
    public static Input Of(NewValues values, ClassModel type, List<FieldViolation> violations)
    {
        // Reading the keys that waited for the class changes the message, and a write may run again.
        var (message, edit) = (values.Message, values.Edit);
        if (edit?.Deferred.Count > 0)
        {
            message = message.Descriptor.Parser.ParseFrom(message.ToByteArray());
            edit = edit.Copy();
            foreach (var (key, value) in values.Edit!.Deferred)
            {
                new FlatReader(violations).ReadKey(message, type.Flat, key, value, values.Path.Prefix, edit);
            }
        }

        var mask = values.Mask.Value.Count == 0 ? null : UpdateMask.Read(type, values.Mask, violations);
        mask = values.Replaces ? null : mask;
        var choices = Choose(values, type, message, edit, mask);

        // A replacement that stops at a base, as that of an older client does, keeps what only the subclass has.
        var replaced = values.Replaces ? type.Flat.Message.ClassOf(message) : type.Flat;
        choices.RemoveAll(choice => choice.Field.Name == "id" || !replaced.IsA(choice.Field.Flat.Owner));
        return new(type, message, values.Path, choices)
        {
            IsUpdate = true,
            Replaces = values.Replaces,
            Mask = mask,
        };
    }

    /// <summary>The message is null for a value that the mask leads into and that was not sent.</summary>
    private static List<Choice> Choose(
        NewValues values,
        ClassModel type,
        IMessage? message,
        Edit? edit,
        UpdateMask? mask
    )
    {
        var choices = new List<Choice>();
        foreach (var field in type.Writable)
        {
            var value = message is null ? null : field.Flat.GetValue(message);
            var isSent = value is not null || message is null || edit?.Emptied.Contains(field.Flat) == true;
            var needsSending = mask is null ? !values.Replaces : values.MaskNarrows;
            if ((needsSending && !isSent) || mask?.Names(field.Flat) == false)
            {
                continue;
            }

            var inner = mask?.Inside(field.Flat);
            choices.Add(
                new(field)
                {
                    IsImplied = values.Replaces && !isSent,
                    Parts =
                        field is ObjectField { IsList: false, Parts: var parts }
                        && (inner is not null || (needsSending && value is not null))
                            ? Choose(values, parts, (IMessage?)value, edit?.Parts.GetValueOrDefault(field.Flat), inner)
                            : null,
                }
            );
        }

        return choices;
    }
}
