using System.Collections;
using System.Text.Json;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;

namespace ProtoHierarchy.FlatJson;

/// <summary>
/// A message whose keys the caller chooses, as a group of totals is. Its one field maps names to cells, and a cell is a
/// oneof of <see cref="Kinds"/>. In JSON it is one object with plain values.
/// </summary>
internal sealed class FlatCells(FieldDescriptor map)
{
    /// <summary>The fields of a cell, as a proto declares them.</summary>
    public static readonly (string Type, string Name)[] Kinds =
    [
        ("string", "text"),
        ("int64", "integer"),
        ("double", "number"),
        ("string", "decimal"),
        ("bool", "boolean"),
        ("google.protobuf.Timestamp", "time"),
        ("google.protobuf.Duration", "duration"),
    ];

    private readonly MessageDescriptor _cell = Scalar.ValuesOf(map).MessageType;

    /// <summary>Null for any other message.</summary>
    public static FlatCells? Of(MessageDescriptor message) =>
        message.Fields.InDeclarationOrder() is [{ IsMap: true } map]
        && map.MessageType.Fields[1].FieldType == FieldType.String
        && Scalar.ValuesOf(map) is { FieldType: FieldType.Message, MessageType.Oneofs: [var cell] }
        && cell.Fields.Select(field => (TypeOf(field), field.Name)).Order().SequenceEqual(Kinds.Order())
            ? new(map)
            : null;

    /// <summary>A value that is null is left out.</summary>
    public IMessage Create(IEnumerable<(string Name, object? Value)> values)
    {
        var message = FlatClass.Empty(map.ContainingType);
        foreach (var (name, value) in values.Where(named => named.Value is not null))
        {
            var (kind, held) = value switch
            {
                string => ("text", value),
                long => ("integer", value),
                double => ("number", value),
                decimal exact => ("decimal", Scalar.FormatDecimal(exact)),
                Google.Type.Decimal exact => ("decimal", exact.Value),
                bool => ("boolean", value),
                Timestamp => ("time", value),
                _ => ("duration", value),
            };
            var cell = FlatClass.Empty(_cell);
            _cell.FindFieldByName(kind).Accessor.SetValue(cell, held);
            ((IDictionary)map.Accessor.GetValue(message))[name] = cell;
        }

        return message;
    }

    public void Write(Utf8JsonWriter writer, IMessage message)
    {
        writer.WriteStartObject();
        foreach (DictionaryEntry entry in (IDictionary)map.Accessor.GetValue(message))
        {
            var cell = (IMessage)entry.Value!;
            if (_cell.Oneofs[0].Accessor.GetCaseFieldDescriptor(cell) is not { } kind)
            {
                continue;
            }

            var (value, scalar) = (kind.Accessor.GetValue(cell), Scalar.Of(Scalar.TypeOf(kind))!);
            writer.WritePropertyName((string)entry.Key);
            if (scalar.JsonType == "string" || (value is double number && !double.IsFinite(number)))
            {
                writer.WriteStringValue(scalar.Format(value));
            }
            else
            {
                writer.WriteRawValue(scalar.Format(value));
            }
        }

        writer.WriteEndObject();
    }

    private static string TypeOf(FieldDescriptor field) =>
        field.FieldType == FieldType.Message
            ? field.MessageType.FullName
            : field.FieldType.ToString().ToLowerInvariant();
}
