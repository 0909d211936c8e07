using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Compares one message or enum with the lock, to refresh the comments that the tool wrote and to find what breaks callers.</summary>
internal sealed class LockLeveller(Run run, Block block)
{
    private readonly ProtoLock _lock = run.Outcome.Lock;

    /// <summary>Null if this is the first update that sees it, which takes the entities as they are.</summary>
    private ProtoLock.Entry? Known => block.IsNew ? null : _lock.Before.GetValueOrDefault(block.FullName);

    private bool HasCallers => run.Protos.Served.Contains(block);

    public void Level(ObjectShape shape, bool isWritten)
    {
        _lock.Now[block.FullName] = new(shape.Comment, IsAbstract: shape.IsAbstract);
        var wasConcrete = Known is null ? !block.Message.Field.Any(block.IsSubclass) : !Known.IsAbstract;
        if (isWritten && HasCallers && wasConcrete && shape is { IsAbstract: true, Subclasses.Count: > 0 })
        {
            run.Outcome.Breaks.Add(
                $"{shape.Name} is now abstract, so a create or a PUT that names none of its subclasses fails."
            );
        }

        if (Known is not null)
        {
            Refresh(index: null, block.Name, Known.Comment, shape.Comment);
        }
    }

    /// <summary>A field or a value that is written.</summary>
    public void Keep(int index, FieldShape shape, string? comment)
    {
        var (name, number) = block.Entries[index];
        var now = Record(number, shape, comment);
        if (Known is not null)
        {
            var old = _lock.Before.GetValueOrDefault(KeyOf(number));
            Refresh(index, $"{block.Name}.{name}", old?.Comment, comment);
            NoteBreaks(shape, now.Beyond(old?.Demands ?? new()));
        }
    }

    /// <summary>One that this run adds. No caller sends it, so its limits break none.</summary>
    public void Add(int number, FieldShape shape, string? comment) =>
        NoteBreaks(shape, new Demands { IsRequired = Record(number, shape, comment).IsRequired }.Beyond(new()));

    private string KeyOf(int number) => $"{block.FullName}.{number}";

    private Demands Record(int number, FieldShape shape, string? comment)
    {
        var demands = shape.Demands with { IsRequired = shape.Demands.IsRequired && run.Writable.Contains(shape) };
        var entry = new ProtoLock.Entry(comment, demands == new Demands() ? null : demands);
        if (entry != new ProtoLock.Entry(Comment: null))
        {
            _lock.Now[KeyOf(number)] = entry;
        }

        return demands;
    }

    private void NoteBreaks(FieldShape shape, IEnumerable<string> stricter) =>
        run.Outcome.Breaks.AddRange(
            HasCallers && run.Writable.Contains(shape)
                ? stricter.Select(words => $"{block.Name}.{shape.Name} {words}.")
                : []
        );

    private void Refresh(int? index, string name, string? old, string? now)
    {
        if (old == now)
        {
            return;
        }

        var place = block.PlaceOf(index);
        var written = string.Join(
            ' ',
            place.LeadingComments.Split(default(char[]), StringSplitOptions.RemoveEmptyEntries)
        );
        if (written == (old ?? "") && block.File.TryReplaceComment(place, Block.LinesOf(now)))
        {
            run.Changes.Add($"~ The comment of {name}");
        }
        else if (now is not null && written != now)
        {
            run.Warnings.Add($"{name} keeps the comment that you gave it. The entity now says: {now}");
        }
    }
}
