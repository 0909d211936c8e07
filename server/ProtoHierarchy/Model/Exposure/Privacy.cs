using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Relations;

namespace ProtoHierarchy.Model.Exposure;

/// <summary>
/// What a class keeps to itself of one member. The proto tool writes new fields by it, and both the tool and start-up hold
/// written ones against it. It never changes what a call does: there the proto decides.
/// </summary>
internal sealed record Privacy
{
    public static Privacy None { get; } = new();

    /// <summary>Why callers should not see it, if so.</summary>
    public string? WhyHidden { get; init; }

    /// <summary>Why they should not change it, if so.</summary>
    public string? WhyGuarded { get; init; }

    /// <summary>Whether a create may give it all the same.</summary>
    public bool IsGivenOnce { get; init; }

    /// <summary>Whether it is a resource's id, which cannot be left out.</summary>
    public bool IsId { get; init; }

    public static Privacy Of(Member member) =>
        member switch
        {
            Link link => Of(link.Navigation) with { WhyGuarded = GuardedMembers.Why(link.Navigation) },
            Key key => OfAll([.. key.Parts.Select(Of)]),
            _ => GuardedMembers.Of(member) with { WhyHidden = HiddenMembers.Why(member) },
        };

    /// <summary>For the field that nests it, which no update writes.</summary>
    public static Privacy Of(INavigationBase navigation) => new() { WhyHidden = HiddenMembers.Why(navigation) };

    /// <summary>An id is served whoever may see its properties, and never changes. It may still be a secret.</summary>
    public static Privacy OfId(Key key) =>
        new()
        {
            IsId = true,
            WhyHidden = key
                .Parts.Where(part => SecretNames.Has(part.Name, part.ClrType))
                .Select(part => $"it holds {part.Name}, which looks like a secret")
                .FirstOrDefault(),
        };

    public bool IsShownUnasked(FieldMarks marks) => WhyHidden is not null && !marks.IsPublic;

    public bool IsWrittenUnasked(FieldMarks marks) =>
        WhyGuarded is not null && marks is { IsOutputOnly: false, IsImmutable: false, IsWritable: false };

    /// <summary>What to tell the team of a field with these marks, or null if all is as they mean it.</summary>
    /// <param name="name">As the tool's command line has it: <c>Ticket.Note</c>.</param>
    /// <param name="marks">The field's.</param>
    public string? Doubt(string name, FieldMarks marks)
    {
        if (Remedy(name, marks) is not { } remedy)
        {
            return IsShownUnasked(marks)
                ? $"{name} is served, though {WhyHidden}. To accept that: --include {name}"
                : null;
        }

        var fault = IsShownUnasked(marks)
            ? $"is served, though {WhyHidden}. To leave it out"
            : $"can be written, though {WhyGuarded}. To mark it {(IsGivenOnce ? "IMMUTABLE" : "OUTPUT_ONLY")}";
        return $"{name} {fault}: {remedy}. To accept it as it is: --include {name}";
    }

    /// <summary>The option of the tool that closes such a field, if one is needed and there is one.</summary>
    public string? Remedy(string name, FieldMarks marks) =>
        IsShownUnasked(marks) && !IsId ? $"--exclude {name}"
        : IsWrittenUnasked(marks) ? $"--read-only {name}"
        : null;

    private static Privacy OfAll(List<Privacy> parts) =>
        new()
        {
            WhyHidden = parts.Find(part => part.WhyHidden is not null)?.WhyHidden,
            WhyGuarded = parts.Find(part => part.WhyGuarded is not null)?.WhyGuarded,
            IsGivenOnce =
                parts.Exists(part => part is { IsGivenOnce: true, WhyGuarded: not null })
                && parts.TrueForAll(part => part.IsGivenOnce || part.WhyGuarded is null),
        };
}
