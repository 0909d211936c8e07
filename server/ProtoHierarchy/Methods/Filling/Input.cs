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

    public object? ValueOf(FieldModel field) => field.Flat.GetValue(Message);

    public string PlaceOf(FieldModel field) => Path.Of(field.Flat);

    /// <summary>The chosen fields that write to a column.</summary>
    public IEnumerable<FieldModel> WritersOf(IProperty? column) =>
        Choices.Select(choice => choice.Field).Where(field => field.Member.Columns.Contains(column));
}
