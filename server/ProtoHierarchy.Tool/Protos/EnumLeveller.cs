using ProtoHierarchy.Model;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Brings one proto enum level with a C# enum.</summary>
internal static class EnumLeveller
{
    public static void Level(Run run, ObjectShape shape, Block block)
    {
        if (!run.Begin(shape, block))
        {
            return;
        }

        var locked = new LockLeveller(run, block);
        locked.Level(shape, isWritten: false);
        var prefix = $"{Names.OfField(block.Name).ToUpperInvariant()}_";
        string WithoutPrefix(string name) =>
            name.StartsWith(prefix, StringComparison.Ordinal) ? name[prefix.Length..] : name;

        var named = block
            .Entries.Index()
            .Where(entry =>
                entry.Item.Number != 0 || !entry.Item.Name.EndsWith("UNSPECIFIED", StringComparison.Ordinal)
            )
            .ToList();
        var own =
            named.Count == 0 || named.Exists(entry => entry.Item.Name != WithoutPrefix(entry.Item.Name)) ? prefix : "";
        var missing = shape.Fields.FindAll(member => member.IsOffered);
        var gone = new List<int>();
        foreach (var (index, (name, _)) in named)
        {
            var renamed = run.NewNameOf(shape, WithoutPrefix(name));
            if (
                shape.Fields.Find(member => Names.AreSame(member.Name, renamed ?? WithoutPrefix(name)))
                is not { } member
            )
            {
                gone.Add(index);
                continue;
            }

            missing.Remove(member);
            locked.Keep(index, member, member.Comment);
            if (renamed is not null)
            {
                block.Rename(index, own + member.Name);
                block.Reserve(name);
                run.Changes.Add($"~ {block.Name}.{name} is now {own}{member.Name}. REST callers see the new name.");
            }
        }

        // The zero stands for no value, so it makes way for a member of its name.
        var zero = $"{prefix}{(missing.Exists(member => member.Name == "UNSPECIFIED") ? "VALUE_" : "")}UNSPECIFIED";
        if (block.IsNew)
        {
            block.Add(comment: null, zero, number: 0);
        }
        else if (
            block.Entries[0] == ($"{own}UNSPECIFIED", 0)
            && zero.EndsWith("_VALUE_UNSPECIFIED", StringComparison.Ordinal)
        )
        {
            block.Rename(0, zero);
        }

        foreach (var index in gone)
        {
            missing
                .Take(1)
                .ToList()
                .ForEach(member => run.AskIfRenamed(shape, WithoutPrefix(block.Entries[index].Name), member));
            block.Remove(index);
            run.Changes.Add($"- {block.Name}.{block.Entries[index].Name}, whose number and name are reserved");
        }

        foreach (var member in missing)
        {
            block.Free(own + member.Name);
            var number = block.Add(member.Comment, own + member.Name);
            locked.Add(number, member, member.Comment);
            run.Changes.AddRange(block.IsNew ? [] : [$"+ {block.Name}.{own}{member.Name} = {number}"]);
        }
    }
}
