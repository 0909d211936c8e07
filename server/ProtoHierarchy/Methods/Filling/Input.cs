using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Methods.Filling;

/// <summary>What a request says about one entity or value object.</summary>
/// <param name="Type">Its class.</param>
/// <param name="Message">The values.</param>
/// <param name="Path">Where errors say that the message is.</param>
/// <param name="Choices">The fields to take from it, set or not.</param>
internal readonly record struct Input(ClassModel Type, IMessage Message, FieldPath Path, IReadOnlyList<Choice> Choices)
{
    /// <summary>Whether it is part of a change to a stored row. There an absent value that can be null is null.</summary>
    public bool IsUpdate { get; init; }

    /// <summary>Whether it takes every writable field, as a PUT does.</summary>
    public bool Replaces { get; init; }

    /// <summary>The fields that the request names, if it has a mask that does not name all.</summary>
    public UpdateMask? Mask { get; init; }

    /// <summary>What it says about the value object in one of its fields.</summary>
    public Input Into(ObjectField field, IReadOnlyList<Choice> choices) =>
        this with
        {
            Type = field.Parts,
            Message = ValueOf(field) as IMessage ?? field.Parts.Flat.CreateMessage(),
            Path = Path.Into(field.Flat),
            Choices = choices,
            Mask = Mask?.Inside(field.Flat),
        };

    public object? ValueOf(FieldModel field) => field.Flat.GetValue(Message);

    public string PlaceOf(FieldModel field) => Path.Of(field.Flat);

    /// <summary>The chosen fields that write to a column.</summary>
    public IEnumerable<FieldModel> WritersOf(IProperty? column) =>
        Choices.Select(choice => choice.Field).Where(field => field.Member.Columns.Contains(column));
}
