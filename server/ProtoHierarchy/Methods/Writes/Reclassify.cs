using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods.Writes;

/// <summary>Reclassify.</summary>
internal sealed class Reclassify(ResourceModel resource, RowId id, NewValues values) : WriteMethod
{
    private readonly ClassModel _to = ClassIn(resource, values);

    public override Target Target => new(WriteKind.Update, [(id, values.Preconditions)]);

    public override ValueTask DecideAsync(Dictionary<RowId, RowWrite> loaded, ChangeSet changes, RowLoader loader)
    {
        var (write, filler, violations) = (loaded[id], new ObjectFiller(changes), changes.Validation.Violations);
        var from = resource.ClassOf(write.Row);
        var at = values.Path.OfClass(resource.Flat.Root);
        changes.Guard.CheckClassChange(resource, write.Row, _to, at);
        var input = changes.Guard.ForStored(
            resource,
            WithGainedFields(UpdateScope.Of(values, _to, violations), from),
            write.Row
        );
        if (from != _to)
        {
            var row = filler.Construct(input, write.Row) ?? throw ApiException.Of(violations);
            row.MoveTo(loader.Session.Context);
            var change = new ClassChange(loader.Session.Unit, write.Entity, row.Entity);
            if (change.FindObstacle() is { } obstacle)
            {
                throw new ApiException(
                    ErrorReason.ReclassifyUnsupported,
                    $"This {resource.Flat.Noun} cannot change from {from.Name} to {_to.Name}, because {obstacle}. Create a new one."
                );
            }

            change.CopyShared();
            changes.Guard.CheckUncoversNothing(resource, write.Row, row, at);
            write.ChangeClass(row, change);
        }

        filler.Fill(input, write.Row, Basis.Stored);
        write.Path = values.Path;
        changes.Answered.Add(write);
        return ValueTask.CompletedTask;
    }

    private static ClassModel ClassIn(ResourceModel resource, NewValues values)
    {
        var violations = new List<FieldViolation>();
        return EntityFiller.ClassOf(resource, values.Message, values.Path, violations)
            ?? throw ApiException.Of(violations);
    }

    /// <summary>The fields that only the new class has are set as a create would set them.</summary>
    private static Input WithGainedFields(Input sent, ClassModel from)
    {
        bool IsShared(Choice choice) =>
            from.Fields.Contains(choice.Field)
            || (
                choice.Field.Member.Column is { } column
                && from.Entity.FindProperty(column.Name) is { } earlier
                && ClassChange.AreOne(column, earlier)
            );

        var gained = sent
            .Type.Whole.Where(choice => !IsShared(choice))
            .Select(choice => choice with { IsGained = true });
        return sent with { Choices = [.. sent.Choices.Where(IsShared), .. gained] };
    }
}
