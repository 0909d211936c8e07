using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model.Keys;

namespace ProtoHierarchy.Methods.Writes;

/// <summary>Update.</summary>
/// <param name="id">The row.</param>
/// <param name="values">Its new values.</param>
/// <param name="howToReclassify">Gives a sentence on how this caller can change the row's class, or null if there is no way.</param>
internal sealed class Update(RowId id, NewValues values, Func<string?> howToReclassify) : WriteMethod
{
    public RowId Id => id;

    public NewValues Values => values;

    public override Target Target => new(WriteKind.Update, [(id, values.Preconditions)]);

    /// <summary>Gives a row the values that the request has for it.</summary>
    public static void Apply(RowWrite write, NewValues values, ChangeSet changes)
    {
        var input = UpdateScope.Of(values, write.Resource.ClassOf(write.Row), changes.Validation.Violations);
        new ObjectFiller(changes).Fill(
            changes.Guard.ForStored(write.Resource, input, write.Row),
            write.Row,
            Basis.Stored
        );
        write.Path = values.Path;
    }

    /// <summary>For one row of a batch.</summary>
    public Update ForOwnClass(RowWrite write) =>
        new(id, values.ForClass(write.Resource.ClassOf(write.Row).Flat), howToReclassify);

    public override ValueTask DecideAsync(Dictionary<RowId, RowWrite> loaded, ChangeSet changes, RowLoader loader)
    {
        CheckClass(loaded[id], changes.Validation.Violations);
        UnstoredRows.RefuseInUpdate(loaded[id].Resource, values, changes.Validation.Violations);
        Apply(loaded[id], values, changes);
        changes.Answered.Add(loaded[id]);
        return ValueTask.CompletedTask;
    }

    private void CheckClass(RowWrite write, List<FieldViolation> violations)
    {
        var (resource, stored) = (write.Resource, write.Resource.ClassOf(write.Row));
        var isExact = values.Replaces || values.Edit?.Class is not null;
        if (
            values.Fits(stored.Flat)
            || (isExact && EntityFiller.ClassOf(resource, values.Message, values.Path, violations) is null)
        )
        {
            return;
        }

        throw ApiException.Of(
            values.Path.OfClass(resource.Flat.Root),
            $"cannot change in an update ({resource.Describe(id)} is {Wording.A(stored.Name)}). {howToReclassify()}".TrimEnd(),
            ErrorReason.ClassChanged
        );
    }
}
