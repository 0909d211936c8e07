using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace ProtoHierarchy.FlatJson;

/// <summary>A message seen as a hierarchy: each member of its <c>oneof kind</c> is a subclass, at any depth.</summary>
public sealed class FlatMessage
{
    internal static readonly JsonWriterOptions WriterOptions = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    private readonly Lazy<Action<Utf8JsonWriter, IMessage>> _write;
    private readonly Dictionary<string, FlatField[]> _fieldsByName;
    private readonly Dictionary<string, FlatClass> _classesByName = new(StringComparer.OrdinalIgnoreCase);

    internal FlatMessage(FlatSchema schema, MessageDescriptor descriptor)
    {
        Schema = schema;
        Descriptor = descriptor;
        Cells = FlatCells.Of(descriptor);
        Root = new FlatClass(this, parent: null, member: null);
        Classes = [.. Root.SelfAndDescendants()];
        Fields = [.. Classes.SelectMany(type => type.OwnFields)];
        Discriminator = Classes.Count > 1 ? schema.Discriminators.GetValueOrDefault(descriptor, "class") : null;
        Noun = JsonNamingPolicy.SnakeCaseLower.ConvertName(descriptor.Name).Replace('_', ' ');
        _write = new(() => Cells is null ? FlatWriter.Compile(this) : Cells.Write);
        _fieldsByName = Fields
            .SelectMany(field => SpellingsOf(field), (field, name) => (field, name))
            .GroupBy(pair => pair.name, pair => pair.field)
            .ToDictionary(group => group.Key, group => group.ToArray());
        foreach (var type in Classes)
        {
            _classesByName.TryAdd(type.Name, type);
        }

        RefuseNameClashes();
    }

    /// <summary>The message.</summary>
    public MessageDescriptor Descriptor { get; }

    /// <summary>The key that names the class, or null if the message has no <c>oneof kind</c>.</summary>
    public string? Discriminator { get; }

    /// <summary>The base class, whose fields all classes share.</summary>
    public FlatClass Root { get; }

    /// <summary>Every class, each after its base.</summary>
    public IReadOnlyList<FlatClass> Classes { get; }

    /// <summary>The fields of every class. Two classes may each have a field of one name.</summary>
    public IReadOnlyList<FlatField> Fields { get; }

    internal FlatSchema Schema { get; }

    /// <summary>Set if its keys are not fixed. Then it has no <see cref="Fields"/>.</summary>
    internal FlatCells? Cells { get; }

    /// <summary>What a sentence calls it, as in "this animal".</summary>
    internal string Noun { get; }

    internal string ClassChoices => string.Join(", ", Classes.Where(type => type.IsConcrete).Select(type => type.Name));

    /// <summary>The class of this name in any letter case, or null.</summary>
    public FlatClass? FindClass(string name) => _classesByName.GetValueOrDefault(name);

    /// <summary>The most derived class that <paramref name="message"/> has details of.</summary>
    public FlatClass ClassOf(IMessage message) => Root.DerivedIn(message);

    /// <summary>Writes <paramref name="message"/> as one flat object.</summary>
    public void Write(Utf8JsonWriter writer, IMessage message) => _write.Value(writer, message);

    /// <summary>Gives <paramref name="message"/> as one line of flat JSON.</summary>
    public string Format(IMessage message) => Encoding.UTF8.GetString(ToUtf8(message).Span);

    /// <summary>
    /// Reads a flat object, ignoring its output-only fields. Whatever is wrong is left out of the message and added
    /// to <paramref name="violations"/>.
    /// </summary>
    public IMessage Read(JsonElement json, ICollection<FieldViolation> violations) =>
        new FlatReader(violations).Read(this, json, path: "");

    internal ReadOnlyMemory<byte> ToUtf8(IMessage message)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer, WriterOptions))
        {
            Write(writer, message);
        }

        return buffer.WrittenMemory;
    }

    /// <summary>The fields of any class that have this name, in camelCase or snake_case.</summary>
    internal FlatField[] FieldsNamed(string name) => _fieldsByName.GetValueOrDefault(name, []);

    /// <summary>The fields that a flat name (<c>wing</c>) or a path (<c>bird.wing</c>) stands for.</summary>
    internal FlatField[] FieldsAt(string path)
    {
        var dot = path.LastIndexOf('.');
        var fields = FieldsNamed(path[(dot + 1)..]);
        return dot < 0 ? fields : [.. fields.Where(field => field.Owner == ClassAt(path[..dot]))];
    }

    /// <summary>The class that a name (<c>Pizzeria</c>) or a path (<c>restaurant.pizzeria</c>) stands for.</summary>
    internal FlatClass? ClassAt(string path) =>
        FindClass(path.Replace("_", "")) ?? Classes.FirstOrDefault(type => type.IsAt(path));

    /// <summary>Clears the output-only fields, at any depth.</summary>
    internal void ClearOutputOnly(IMessage message)
    {
        foreach (var field in Fields)
        {
            if (field.IsOutputOnly && field.Owner.FindDetails(message) is { } details)
            {
                field.Descriptor.Accessor.Clear(details);
            }
            else if (field.Scalar is null)
            {
                foreach (var nested in field.GetMessages(message))
                {
                    field.Nested.ClearOutputOnly(nested);
                }
            }
        }
    }

    /// <summary>A field that was renamed keeps its <c>json_name</c>, and masks still have the old name in snake case.</summary>
    private static IEnumerable<string> SpellingsOf(FlatField field) =>
        Wording.AreSameName(field.Name, field.Descriptor.Name)
            ? new[] { field.Name, field.Descriptor.Name }.Distinct()
            : new[]
            {
                field.Name,
                field.Descriptor.Name,
                JsonNamingPolicy.SnakeCaseLower.ConvertName(field.Name),
                JsonNamingPolicy.CamelCase.ConvertName(field.Descriptor.PropertyName),
            }.Distinct();

    private void RefuseNameClashes()
    {
        var keys = Classes.Select(type => type.Fields.Select(field => field.Name).Append(Discriminator));
        var clashes = keys.Append(Classes.Select(type => type.Name))
            .SelectMany(names => names.CountBy(name => name ?? "").Where(name => name.Value > 1));
        foreach (var (name, _) in clashes)
        {
            Schema.Refuse($"{Descriptor.FullName} has {name} twice when flattened. Rename one.");
        }
    }
}
