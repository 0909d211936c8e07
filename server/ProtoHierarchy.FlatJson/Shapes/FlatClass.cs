using Google.Protobuf;
using Google.Protobuf.Reflection;

namespace ProtoHierarchy.FlatJson;

/// <summary>One class of a hierarchy: the message itself, or a member of a <c>oneof kind</c>.</summary>
public sealed class FlatClass
{
    private readonly Lazy<bool> _isConcrete;

    internal FlatClass(FlatMessage message, FlatClass? parent, FieldDescriptor? member)
    {
        Message = message;
        Parent = parent;
        Member = member;
        Details = member?.MessageType ?? message.Descriptor;
        Name = member is null ? message.Descriptor.Name : NameOf(member);
        ProtoPath = member is null ? "" : Wording.Join(parent!.ProtoPath, member.Name);
        Kind = Details.Oneofs.FirstOrDefault(oneof => oneof.Name == "kind");
        OwnFields =
        [
            .. Details
                .Fields.InDeclarationOrder()
                .Where(field => message.Cells is null && (Kind is null || field.RealContainingOneof != Kind))
                .Where(field => message.Schema.Accepts(FlatField.FindProblem(field)))
                .Select(field => new FlatField(this, field)),
        ];
        Fields = [.. parent?.Fields ?? [], .. OwnFields];
        Children =
        [
            .. Kind?.Fields.Where(field => message.Schema.Accepts(FindProblem(field)))
                .Select(field => new FlatClass(message, this, field))
                ?? [],
        ];
        _isConcrete = new(() => Children.Length == 0 || message.Schema.IsConcrete(this));
    }

    /// <summary>The value of the discriminator: the oneof member's name in Pascal case, or its <c>json_name</c> if that is another.</summary>
    public string Name { get; }

    /// <summary>The hierarchy that it is part of.</summary>
    public FlatMessage Message { get; }

    /// <summary>Its inherited fields and then its own.</summary>
    public IReadOnlyList<FlatField> Fields { get; }

    /// <summary>The fields that it adds to its base.</summary>
    public IReadOnlyList<FlatField> OwnFields { get; }

    /// <summary>Whether there can be an instance of exactly this class.</summary>
    public bool IsConcrete => _isConcrete.Value;

    internal FlatClass? Parent { get; }

    internal FlatClass[] Children { get; }

    /// <summary>Its member of the base's oneof. Null for the root.</summary>
    internal FieldDescriptor? Member { get; }

    /// <summary>The message that holds its own fields.</summary>
    internal MessageDescriptor Details { get; }

    internal OneofDescriptor? Kind { get; }

    internal string ProtoPath { get; }

    /// <summary>A new message of this class with no field set.</summary>
    public IMessage CreateMessage()
    {
        var message = Empty(Message.Descriptor);
        EnsureDetails(message);
        return message;
    }

    internal static IMessage Empty(MessageDescriptor descriptor) =>
        (IMessage)Activator.CreateInstance(descriptor.ClrType)!;

    internal bool IsA(FlatClass other) => this == other || Parent?.IsA(other) == true;

    /// <summary>Its own of several fields that have one name, if any.</summary>
    internal FlatField? OwnAmong(FlatField[] fields)
    {
        foreach (var field in fields)
        {
            if (IsA(field.Owner))
            {
                return field;
            }
        }

        return null;
    }

    internal IEnumerable<FlatClass> SelfAndDescendants() =>
        Children.SelectMany(child => child.SelfAndDescendants()).Prepend(this);

    /// <summary>The most derived class that its details have details of.</summary>
    internal FlatClass DerivedIn(IMessage details)
    {
        foreach (var child in Children)
        {
            if (child.Member!.Accessor.GetValue(details) is IMessage own)
            {
                return child.DerivedIn(own);
            }
        }

        return this;
    }

    internal IMessage? FindDetails(IMessage message) =>
        Parent is null ? message
        : Parent.FindDetails(message) is { } holder ? (IMessage?)Member!.Accessor.GetValue(holder)
        : null;

    internal IMessage EnsureDetails(IMessage message)
    {
        if (FindDetails(message) is { } existing)
        {
            return existing;
        }

        var details = Empty(Details);
        Member!.Accessor.SetValue(Parent!.EnsureDetails(message), details);
        return details;
    }

    /// <summary>Whether a mask's path leads to it. A class that was renamed goes by either name there.</summary>
    internal bool IsAt(string path)
    {
        var dot = path.LastIndexOf('.');
        var last = path[(dot + 1)..];
        return Parent is not null
            && (Wording.AreSameName(last, Name) || Wording.AreSameName(last, Member!.Name))
            && (dot < 0 ? Parent.Parent is null : Parent.IsAt(path[..dot]));
    }

    private static string NameOf(FieldDescriptor member) =>
        member.JsonName is [var first, .. var rest] && !Wording.AreSameName(member.JsonName, member.Name)
            ? char.ToUpperInvariant(first) + rest
            : member.PropertyName;

    private string? FindProblem(FieldDescriptor member) =>
        member.FieldType != FieldType.Message || IsBuiltFrom(member.MessageType)
            ? $"{member.FullName} is a subclass, so it needs a message of its own."
            : null;

    private bool IsBuiltFrom(MessageDescriptor details) => Details == details || Parent?.IsBuiltFrom(details) == true;
}
