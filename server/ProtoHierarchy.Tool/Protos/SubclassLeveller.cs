using Google.Protobuf.Reflection;
using Humanizer;
using ProtoHierarchy.Model;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Brings the <c>oneof kind</c> of one message level with the subclasses of its class.</summary>
internal sealed class SubclassLeveller(Run run, ObjectShape shape, Block block)
{
    private readonly List<ObjectShape> _missing = [.. shape.Subclasses];

    public void Keep(int index, FieldDescriptorProto member)
    {
        var renamed = run.NewNameOf(shape, member.Name);
        var subclass = _missing.Find(own => Names.AreSame(own.Name, renamed ?? member.Name));
        if (subclass is not null && run.Protos.Find(member.TypeName) is { } details)
        {
            _missing.Remove(subclass);
            run.JsonNames[subclass] = member.JsonName.Pascalize();
            if (renamed is not null)
            {
                Rename(index, member, subclass);
            }

            MessageLeveller.Level(run, subclass, details);
        }
        else if (renamed is not null)
        {
            run.Problems.Add($"{member.Name} cannot be renamed to {renamed}, since {shape.Name} has no such subclass.");
        }
        else
        {
            run.LostClasses.Add((shape, member.Name));
            block.Remove(index);
            run.Changes.Add($"- {block.Name}.{member.Name}, whose number and name are reserved");
        }
    }

    public void AddMissing()
    {
        if (
            !block.IsNew
            && !block.Message.Field.Any(block.IsSubclass)
            && _missing.Exists(subclass => subclass.IsStoredByName)
            && run.Resources.Values.Any(served => served.Shape.Root == shape)
        )
        {
            run.Warnings.Add(
                $"EF's migration will give the stored rows of {shape.Name} an empty Discriminator, and so no class. Change its defaultValue to \"{shape.Name}\"."
            );
        }

        foreach (var subclass in _missing)
        {
            var name = Names.OfField(subclass.Name);
            AskAbout(subclass);
            block.Free(name);
            run.JsonNames[subclass] = name.Pascalize();
            var details = new FieldTypes(run, shape, block).MessageFor(subclass, $"{subclass.Name}Details");
            var number = block.AddSubclass($"{ProtoSet.Use(block.File, details)} {name}");
            run.Changes.AddRange(block.IsNew ? [] : [$"+ {block.Name}.{name} = {number}, the class {subclass.Name}"]);
        }
    }

    private void Rename(int index, FieldDescriptorProto member, ObjectShape subclass)
    {
        var name = Names.OfField(subclass.Name);
        block.Rename(index, name);
        block.Reserve(member.Name);
        block.SetOptions(index, block.KeepJsonName(index), drops: _ => false);
        run.Changes.Add(
            $"~ {block.Name}.{member.Name} is now {name}. Callers still know the class as {run.JsonNames[subclass]}, until you remove its json_name."
        );
        if (subclass is { IsStoredByName: true, IsAbstract: false })
        {
            run.Warnings.Add(
                $"EF now stores this class as \"{subclass.Name}\", and does not find the rows that have its old name. Keep that with HasDiscriminator().HasValue<{subclass.Name}>(...), or update the rows in a migration."
            );
        }
    }

    private void AskAbout(ObjectShape added)
    {
        var root = run.Resources.Values.Select(served => served.Shape.Root).FirstOrDefault(own => own.Has(shape));
        if (
            root
                ?.WithSubclasses()
                .FirstOrDefault(other =>
                    run.JsonNames.TryGetValue(other, out var name) && Names.AreSame(name, added.Name)
                ) is
            { } taker
        )
        {
            run.Problems.Add(
                $"Callers know {taker.Name} as {added.Name}, so a new class cannot have that name. Give it another."
            );
        }

        foreach (var (from, name) in run.Options.HasNoRenames ? [] : run.LostClasses)
        {
            if (Names.AreSame(name, added.Name) && root?.Has(from) == true)
            {
                run.Problems.Add(
                    $"{added.Name} has moved from {from.Name} to {shape.Name}. It would be a new class to gRPC clients, until they are built again. To go ahead, add: --no-renames"
                );
            }
            else if (from == shape && !root!.WithSubclasses().Any(other => Names.AreSame(other.Name, name)))
            {
                run.Problems.Add(
                    $"{shape.Name} has lost the class {name} and gained {added.Name}. If that is a rename, add: --rename {shape.Name}.{name}={added.Name}. If not, add: --no-renames"
                );
            }
        }
    }
}
