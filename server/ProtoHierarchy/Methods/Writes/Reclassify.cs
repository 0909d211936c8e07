using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Storage;

namespace ProtoHierarchy.Methods.Writes;

/// <summary>Reclassify.</summary>
internal sealed class Reclassify(ResourceModel resource, RowId id, NewValues values) : WriteMethod
{
    private readonly ClassModel _to = ClassIn(resource, values);

    public override Target Target => new(WriteKind.Update, [(id, values.Preconditions)]);

    /// <summary>Why no row can change between these classes, or null if one can.</summary>
    public static string? FindObstacle(Session session, ClassModel from, ClassModel to) =>
        ClassChange.FindObstacle(
            session.Context,
            from.Entity,
            to.Entity,
            LostLinks.Between(from, to).Select(field => field.Link.Near.ForeignKey)
        );

    public override async ValueTask DecideAsync(Dictionary<RowId, RowWrite> loaded, ChangeSet changes, RowLoader loader)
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
            var change = await PrepareAsync(write.Row, row, loader, changes);
            changes.Guard.CheckUncoversNothing(resource, write.Row, row, at);
            write.ChangeClass(row, change);
        }

        filler.Fill(input, write.Row, Basis.Stored);
        write.Path = values.Path;
        changes.Answered.Add(write);
    }

    private async Task<ClassChange> PrepareAsync(Row old, Row next, RowLoader loader, ChangeSet changes)
    {
        var from = resource.ClassOf(old);
        ApiException Refusal(string why) =>
            new(
                ErrorReason.ReclassifyUnsupported,
                $"This {resource.Flat.Noun} cannot change from {from.Name} to {_to.Name}, because {why}. Create a new one."
            );

        var links = LostLinks.Between(from, _to);
        var change = new ClassChange(loader.Session.Unit, old.Entity, next.Entity) { LosesLinks = links.Count > 0 };
        if ((FindObstacle(loader.Session, from, _to) ?? change.FindObstacleInValues()) is { } obstacle)
        {
            throw Refusal(obstacle);
        }

        foreach (var field in links)
        {
            if (!await LostLinks.TryRemoveAsync(field, old, loader, changes))
            {
                throw Refusal($"it has links in {field.Name} to rows that are deleted or that you cannot see");
            }
        }

        change.CopyShared();
        changes.Unstored.UnionWith(change.Unstored);
        return change;
    }

    private static ClassModel ClassIn(ResourceModel resource, NewValues values)
    {
        var violations = new List<FieldViolation>();
        return EntityFiller.ClassOf(resource, values.Message, values.Path, violations)
            ?? throw ApiException.Of(violations);
    }

    /// <summary>The fields that only the new class has are set as a create would set them, but one that is named and unset is cleared.</summary>
    private static Input WithGainedFields(Input sent, ClassModel from)
    {
        bool IsShared(Choice choice) =>
            from.Fields.Contains(choice.Field)
            || (
                choice.Field.Member.Column is { } column
                && from.Entity.FindProperty(column.Name) is { } earlier
                && ClassChange.AreOne(column, earlier)
            );

        var gained = sent.Type.Whole.Where(choice => !IsShared(choice)).Select(choice => Gained(choice, sent.Choices));
        return sent with { Choices = [.. sent.Choices.Where(IsShared), .. gained] };
    }

    private static Choice Gained(Choice choice, IReadOnlyList<Choice> sent)
    {
        var named = sent.FirstOrDefault(own => own.Field == choice.Field && !own.IsImplied);
        return choice with
        {
            IsGained = true,
            IsImplied = named is null,
            Parts = named is { Field: ObjectField field, Parts: { } parts }
                ? [.. field.Parts.Whole.Select(part => Gained(part, parts))]
                : null,
        };
    }
}
