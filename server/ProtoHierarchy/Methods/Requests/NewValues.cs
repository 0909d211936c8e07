using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Filling;

namespace ProtoHierarchy.Methods.Requests;

/// <summary>The new values of a stored row, and what decides which of its fields they change.</summary>
/// <param name="Message">The values.</param>
/// <param name="Path">Where errors say that the message is.</param>
internal sealed record NewValues(IMessage Message, FieldPath Path)
{
    /// <summary>The entries of the update mask. There may be none.</summary>
    public required Sent<IList<string>> Mask { get; init; }

    /// <summary>Whether every writable field changes, set or not.</summary>
    public required bool Replaces { get; init; }

    /// <summary>Whether a field that the mask names changes only if it was sent too.</summary>
    public required bool MaskNarrows { get; init; }

    /// <summary>What the row's etag must be.</summary>
    public required List<Precondition> Preconditions { get; init; }

    /// <summary>What flat JSON said beyond the message.</summary>
    public required Edit? Edit { get; init; }

    /// <summary>One mask serves the rows of every class in a batch. The id stays in it, since an empty one means all that was sent.</summary>
    public NewValues ForClass(FlatClass stored) =>
        Mask.Value.Count == 0
            ? this
            : this with
            {
                Mask = Mask with
                {
                    Value = [.. Mask.Value.Where(path => !UpdateMask.IsOfOtherClass(stored, path)), "id"],
                },
            };

    /// <summary>Whether it leaves a row of this class in it. A oneof that stops at one of its bases does, unless it replaces the row and that base is abstract.</summary>
    public bool Fits(FlatClass stored) =>
        stored.Message.ClassOf(Message) is var named
        && (named == stored || (Edit?.Class is null && stored.IsA(named) && (!Replaces || named.IsConcrete)));
}
