using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Filling;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>The checks that must wait for the save. One that fails takes the write back.</summary>
internal static class SavedRows
{
    public static async ValueTask ValidateSavedAsync(this Work work, Findings findings)
    {
        if (findings.UnsetKeys.Find(key => key.Part.Get(key.Row) is "") is ({ }, { } part))
        {
            throw new InvalidOperationException(
                $"Nothing gave {part.Owner.Name}.{part.Name} a value. Set it in BeforeSaveAsync or a save hook."
            );
        }

        foreach (var (input, row) in findings.Unvalidated)
        {
            await LoadAsync(work, row.Entity, input.Type.ValidatedWith, new(ReferenceEqualityComparer.Instance));
            new ValueChecks(findings).CheckWhole(input.Type, row.Entity, input.Path, findings.Violations.Count);
        }

        findings.Violations.ThrowIfAny();
    }

    /// <summary>Follows each navigation at most once on any way, so one that leads back to its own class does not read them all.</summary>
    private static async Task LoadAsync(
        Work work,
        object entity,
        IReadOnlyList<INavigationBase> read,
        HashSet<object> seen
    )
    {
        foreach (
            var navigation in seen.Add(entity)
                ? read.Where(own => own.DeclaringEntityType.ClrType.IsInstanceOfType(entity))
                : []
        )
        {
            var entry = work.Unit.Context.Entry(entity).Navigation(navigation.Name);
            await entry.LoadAsync(work.Unit.CancellationToken);
            object?[] related = navigation.IsCollection
                ? [.. entry.CurrentValue as IEnumerable<object> ?? []]
                : [entry.CurrentValue];
            foreach (var other in related.OfType<object>())
            {
                await LoadAsync(work, other, [.. read.Except([navigation])], seen);
            }
        }
    }
}
