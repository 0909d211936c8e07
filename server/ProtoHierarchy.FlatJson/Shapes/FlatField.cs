using System.Collections;
using System.Diagnostics.CodeAnalysis;
using Google.Api;
using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace ProtoHierarchy.FlatJson;

/// <summary>A key of the flat object. Its methods take the outermost message, whichever class owns the field.</summary>
public sealed class FlatField
{
    private readonly bool _hasPresence;

    internal FlatField(FlatClass owner, FieldDescriptor descriptor)
    {
        Owner = owner;
        Descriptor = descriptor;
        _hasPresence = descriptor.HasPresence;
        ProtoPath = Wording.Join(owner.ProtoPath, descriptor.Name);
        Scalar = Scalar.Of(descriptor);
        var behaviours = descriptor.GetOptions()?.GetExtension(FieldBehaviorExtensions.FieldBehavior);
        IsOutputOnly = behaviours?.Contains(FieldBehavior.OutputOnly) == true;
        IsImmutable = behaviours?.Contains(FieldBehavior.Immutable) == true;
    }

    /// <summary>The key, in camelCase.</summary>
    public string Name => Descriptor.JsonName;

    /// <summary>The protobuf field.</summary>
    public FieldDescriptor Descriptor { get; }

    /// <summary>The class that declares it.</summary>
    public FlatClass Owner { get; }

    /// <summary>Whether its <c>google.api.field_behavior</c> is OUTPUT_ONLY.</summary>
    public bool IsOutputOnly { get; }

    /// <summary>Its path from the outermost message, as in <c>bird.wing</c>.</summary>
    public string ProtoPath { get; }

    /// <summary>Whether its <c>google.api.field_behavior</c> is IMMUTABLE: only a create gives it a value.</summary>
    internal bool IsImmutable { get; }

    /// <summary>How one value is spelled. Null if the values are objects.</summary>
    internal Scalar? Scalar { get; }

    /// <summary>The shape of its values, if they are objects.</summary>
    internal FlatMessage Nested => field ??= Owner.Message.Schema.Describe(Descriptor.MessageType);

    /// <summary>Whether it nests the rows of one resource in another.</summary>
    internal bool NestsRows =>
        Scalar is null
        && Owner.Message.Schema.Discriminators is { } resources
        && resources.ContainsKey(Descriptor.MessageType)
        && resources.ContainsKey(Owner.Message.Descriptor);

    /// <summary>The value of a single field as the JSON spells it, without quotes. Null if it is unset.</summary>
    public string? GetText(IMessage message) => GetValue(message) is { } value ? Scalar!.Format(value) : null;

    /// <summary>
    /// Sets the field from text, or adds to it if it is a list. On failure <paramref name="problem"/> completes a
    /// sentence that starts with the field's name.
    /// </summary>
    public bool TrySetText(IMessage message, string text, [NotNullWhen(false)] out string? problem)
    {
        var parsed = (Descriptor.IsMap ? null : Scalar)?.Parse(text) ?? Parsed.Refused("must be an object.");
        if (parsed.Value is { } value)
        {
            SetValue(message, value);
        }

        problem = parsed.Problem;
        return problem is null;
    }

    /// <summary>Why a field has no flat form, or null if it has one.</summary>
    internal static string? FindProblem(FieldDescriptor field)
    {
        if (field.RealContainingOneof is { } oneof)
        {
            return $"{oneof.FullName} is not supported: the only oneof may be named kind. Make its fields optional instead.";
        }

        if (field.IsMap && (field.MessageType.Fields[1].FieldType != FieldType.String || Scalar.Of(field) is null))
        {
            return $"{field.FullName} is a map, so it needs string keys, and values that are not objects.";
        }

        var isOutputOnly =
            field.GetOptions()?.GetExtension(FieldBehaviorExtensions.FieldBehavior)?.Contains(FieldBehavior.OutputOnly)
            == true;
        return
            (Scalar.Of(field) is not { } scalar || (scalar.JsonType == Scalar.Any && !isOutputOnly))
            && Scalar.ValuesOf(field).MessageType.File.Package == "google.protobuf"
            ? $"{field.FullName} is a {field.MessageType.FullName}, which is not supported. For a value that can be null, use optional."
            : null;
    }

    /// <summary>The entries of a map, to read or add to.</summary>
    internal IDictionary EntriesIn(IMessage message) =>
        (IDictionary)Descriptor.Accessor.GetValue(Owner.EnsureDetails(message));

    /// <summary>The value, or null if it is unset: absent, or the default of a field that has no presence.</summary>
    internal object? GetValue(IMessage message)
    {
        if (Owner.FindDetails(message) is not { } details)
        {
            return null;
        }

        if (_hasPresence)
        {
            return Descriptor.Accessor.HasValue(details) ? Descriptor.Accessor.GetValue(details) : null;
        }

        var value = Descriptor.Accessor.GetValue(details);
        var isDefault = value switch
        {
            ICollection list => list.Count == 0,
            ByteString bytes => bytes.IsEmpty,
            string text => text.Length == 0,
            _ => Convert.ToDouble(value, null) == 0,
        };
        return isDefault ? null : value;
    }

    /// <summary>Sets the value, or adds it if the field is a list.</summary>
    internal void SetValue(IMessage message, object value)
    {
        var details = Owner.EnsureDetails(message);
        if (Descriptor.IsRepeated)
        {
            ((IList)Descriptor.Accessor.GetValue(details)).Add(value);
        }
        else
        {
            Descriptor.Accessor.SetValue(details, value);
        }
    }

    /// <summary>The messages in a field whose values are objects, whether it holds one or a list.</summary>
    internal IReadOnlyList<IMessage> GetMessages(IMessage message) =>
        GetValue(message) switch
        {
            IMessage one => [one],
            IReadOnlyList<IMessage> many => many,
            _ => [],
        };
}
