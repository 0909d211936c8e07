using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>Works out which fields an update changes, from its mask and what was sent.</summary>
internal static class UpdateScope
{
    /// <summary>The message with all its values, and the writable fields of <paramref name="type"/> to take from it.</summary>
    public static Input Of(Changes changes, ClassModel type, List<FieldViolation> violations)
    {
        // Reading the keys that waited for the class changes the message, and a write may run again.
        var (message, edit) = (changes.Message, changes.Edit);
        if (edit?.Deferred.Count > 0)
        {
            message = message.Descriptor.Parser.ParseFrom(message.ToByteArray());
            edit = edit.Copy();
            foreach (var (key, value) in changes.Edit!.Deferred)
            {
                new FlatReader(violations).ReadKey(message, type.Flat, key, value, changes.Path.Prefix, edit);
            }
        }

        var mask = changes.Mask.Value.Count == 0 ? null : UpdateMask.Read(type, changes.Mask, violations);
        var choices = Choose(changes, type, message, edit, changes.Replaces ? null : mask);
        choices.RemoveAll(choice => choice.Field.Name == "id");
        return new(type, message, changes.Path, choices);
    }

    /// <summary>The message is null for a value that the mask leads into and that was not sent.</summary>
    private static List<Choice> Choose(
        Changes changes,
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
            var needsSending = mask is null ? !changes.Replaces : changes.MaskNarrows;
            if ((needsSending && !isSent) || mask?.Names(field.Flat) == false)
            {
                continue;
            }

            var inner = mask?.Inside(field.Flat);
            choices.Add(
                new(field)
                {
                    IsImplied = changes.Replaces && !isSent,
                    Parts =
                        field is ObjectField { IsList: false, Parts: var parts }
                        && (inner is not null || (needsSending && value is not null))
                            ? Choose(changes, parts, (IMessage?)value, edit?.Parts.GetValueOrDefault(field.Flat), inner)
                            : null,
                }
            );
        }

        return choices;
    }
}
