using System.Linq.Expressions;
using System.Text.Json;
using Google.Protobuf;
using Google.Protobuf.Collections;
using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using static System.Linq.Expressions.Expression;

namespace ProtoHierarchy.FlatJson;

/// <summary>Compiles the code that writes one shape, with its keys and class names encoded once.</summary>
internal static class FlatWriter
{
    private static readonly ParameterExpression s_writer = Parameter(typeof(Utf8JsonWriter), "writer");

    public static Action<Utf8JsonWriter, IMessage> Compile(FlatMessage shape)
    {
        var message = Parameter(typeof(IMessage), "message");
        var typed = Variable(shape.Descriptor.ClrType, "typed");
        var body = Block(
            [typed],
            Assign(typed, Convert(message, typed.Type)),
            Write(nameof(Utf8JsonWriter.WriteStartObject)),
            shape.Discriminator is { } key
                ? Write(nameof(Utf8JsonWriter.WriteString), Encoded(key), ClassName(shape.Root, typed))
                : Empty(),
            WriteFields(shape.Root, typed),
            Write(nameof(Utf8JsonWriter.WriteEndObject))
        );
        return Lambda<Action<Utf8JsonWriter, IMessage>>(body, s_writer, message).Compile();
    }

    private static MethodCallExpression Write(string method, params Expression[] arguments) =>
        Call(
            s_writer,
            typeof(Utf8JsonWriter).GetMethod(method, [.. arguments.Select(value => value.Type)])!,
            arguments
        );

    private static ConstantExpression Encoded(string text) => Constant(JsonEncodedText.Encode(text));

    private static Expression ClassName(FlatClass type, Expression details) =>
        type.Children.Aggregate<FlatClass, Expression>(Encoded(type.Name), (otherwise, child) =>
        {
            var member = Property(details, child.Member!.PropertyName);
            return Condition(ReferenceNotEqual(member, Constant(null)), ClassName(child, member), otherwise);
        });

    private static BlockExpression WriteFields(FlatClass type, Expression details) =>
        Block(
            type.Details.Fields.InDeclarationOrder()
                .Select(
                    Expression (descriptor) =>
                    {
                        var value = Property(details, descriptor.PropertyName);
                        var write = type.Children.FirstOrDefault(child => child.Member == descriptor) is { } subclass
                            ? WriteFields(subclass, value)
                            : WriteField(type.OwnFields.First(field => field.Descriptor == descriptor), value);
                        return IfThen(IsWritten(type, descriptor, details, value), write);
                    }
                )
                .Append(Empty())
        );

    private static Expression IsWritten(FlatClass type, FieldDescriptor field, Expression details, Expression value)
    {
        if (field.IsRepeated)
        {
            // An empty page shows its empty list. In a resource, empty may also mean that the view left it out.
            var isResource = type.Message.FieldsNamed("id").Length > 0;
            return isResource || field.IsMap ? NotEqual(Property(value, "Count"), Constant(0)) : Constant(true);
        }

        return field.FieldType == FieldType.Message ? ReferenceNotEqual(value, Constant(null))
            : field.HasPresence ? Property(details, "Has" + field.PropertyName)
            : value.Type.IsValueType ? NotEqual(value, Default(value.Type))
            : NotEqual(Property(value, "Length"), Constant(0));
    }

    private static BlockExpression WriteField(FlatField field, Expression value)
    {
        var key = Write(nameof(Utf8JsonWriter.WritePropertyName), Encoded(field.Name));
        if (!field.Descriptor.IsRepeated)
        {
            return Block(key, WriteValue(field, value));
        }

        var item = Parameter(value.Type.GenericTypeArguments[^1], "item");
        var writeItem = Constant(Lambda(WriteValue(field, item), s_writer, item).Compile());
        var writeAll = field.Descriptor.IsMap ? nameof(WriteMap) : nameof(WriteList);
        return Block(key, Call(typeof(FlatWriter), writeAll, [item.Type], s_writer, value, writeItem));
    }

    private static Expression WriteValue(FlatField field, Expression value)
    {
        if (field.Scalar is not { } scalar)
        {
            return Call(Constant(field.Nested), nameof(FlatMessage.Write), [], s_writer, value);
        }

        if (value.Type.IsEnum)
        {
            var names = Constant(new EnumNames(Scalar.ValuesOf(field.Descriptor).EnumType));
            var name = Call(names, nameof(EnumNames.NameOf), [], Convert(value, typeof(int)));
            return Write(nameof(Utf8JsonWriter.WriteStringValue), name);
        }

        return scalar.JsonType switch
        {
            Scalar.Any => Write(
                nameof(Utf8JsonWriter.WriteRawValue),
                Invoke(Constant(scalar.Format), Convert(value, typeof(object))),
                Constant(true)
            ),
            "boolean" => Write(nameof(Utf8JsonWriter.WriteBooleanValue), value),
            "integer" => Write(nameof(Utf8JsonWriter.WriteNumberValue), value),

            // JSON has no number for NaN or an infinity, and protobuf's mapping writes their names.
            "number" => Condition(
                Call(value.Type, nameof(double.IsFinite), [], value),
                Write(nameof(Utf8JsonWriter.WriteNumberValue), value),
                WriteAsText(scalar, value)
            ),
            _ when value.Type == typeof(string) => Write(nameof(Utf8JsonWriter.WriteStringValue), value),
            _ when value.Type == typeof(Timestamp) => Call(
                typeof(TimeText),
                nameof(TimeText.Write),
                [],
                s_writer,
                value
            ),
            _ => WriteAsText(scalar, value),
        };
    }

    private static MethodCallExpression WriteAsText(Scalar scalar, Expression value) =>
        Write(nameof(Utf8JsonWriter.WriteStringValue), Invoke(Constant(scalar.Format), Convert(value, typeof(object))));

    private static void WriteMap<T>(Utf8JsonWriter writer, MapField<string, T> entries, Action<Utf8JsonWriter, T> write)
    {
        writer.WriteStartObject();
        foreach (var (key, value) in entries)
        {
            writer.WritePropertyName(key);
            write(writer, value);
        }

        writer.WriteEndObject();
    }

    private static void WriteList<T>(Utf8JsonWriter writer, RepeatedField<T> items, Action<Utf8JsonWriter, T> write)
    {
        writer.WriteStartArray();
        for (var index = 0; index < items.Count; index++)
        {
            write(writer, items[index]);
        }

        writer.WriteEndArray();
    }
}
