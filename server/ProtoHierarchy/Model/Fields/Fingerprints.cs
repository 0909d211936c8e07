using System.Collections;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Model.Fields;

/// <summary>
/// The values of some fields as bytes that are equal only if the values are. Messages will not do, since to
/// <c>Equals</c> an optional field that is zero is the same as one that is unset.
/// </summary>
internal static class Fingerprints
{
    /// <summary>What a caller could send of them, from a read of the row. Null if no read can show them.</summary>
    public static ByteString? OfRow(FlatClass type, IEnumerable<FieldModel> fields, Row row)
    {
        var shown = type.CreateMessage();
        try
        {
            foreach (var field in fields)
            {
                field.ShowFrom(row, shown);
            }
        }
        catch (ApiException error) when (error.Reason == ErrorReason.UnknownValue)
        {
            return null;
        }

        type.Message.ClearOutputOnly(shown);
        return BytesOf(shown);
    }

    /// <summary>The same from a request.</summary>
    public static ByteString OfSent(FlatClass type, IEnumerable<FieldModel> fields, IMessage message)
    {
        // A copy, since the objects in it are the request's own.
        var sent = message.Descriptor.Parser.WithDiscardUnknownFields(true).ParseFrom(Of(type, fields, message));
        type.Message.ClearOutputOnly(sent);
        return BytesOf(sent);
    }

    /// <summary>All that a message has of them, and its class.</summary>
    public static ByteString Of(FlatClass type, IEnumerable<FieldModel> fields, IMessage message)
    {
        var chosen = type.CreateMessage();
        foreach (var field in fields.Select(field => field.Flat))
        {
            switch (field.GetValue(message))
            {
                case IDictionary entries:
                    entries.Keys.Cast<object>().ToList().ForEach(key => field.EntriesIn(chosen)[key] = entries[key]);
                    break;
                case IList items:
                    items.Cast<object>().ToList().ForEach(item => field.SetValue(chosen, item));
                    break;
                case { } value:
                    field.SetValue(chosen, value);
                    break;
            }
        }

        return BytesOf(chosen);
    }

    /// <summary>The entries of a map are in the order of their keys.</summary>
    private static ByteString BytesOf(IMessage message)
    {
        var bytes = new byte[message.CalculateSize()];
        using var output = new CodedOutputStream(bytes) { Deterministic = true };
        message.WriteTo(output);
        return UnsafeByteOperations.UnsafeWrap(bytes);
    }
}
