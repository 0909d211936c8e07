using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Brings one version of the protos level with the entities.</summary>
internal static class VersionLeveller
{
    /// <summary>Gives it a message for each of these, which <see cref="Level"/> then writes with its service.</summary>
    public static void Add(Run run, List<ResourceShape> added, ProtoFile file)
    {
        foreach (var shape in added)
        {
            if (
                new[] { shape.Name, $"{shape.Name}Service" }.FirstOrDefault(name => run.Protos.Has(file, name)) is
                { } taken
            )
            {
                throw new Refusal(
                    $"{file.Descriptor.Package} already has a {taken}, which {shape.Name} would need. Rename it."
                );
            }

            run.Resources[shape.Name] = new(
                shape,
                run.Protos.Define(file, shape.Root.Comment, isEnum: false, shape.Name)
            );
        }
    }

    public static void Level(Run run)
    {
        var all = run.Resources.Values.ToList();
        var written = all.FindAll(served => !served.Message.IsNew);
        all.ForEach(served => run.JsonNames[served.Shape.Root] = served.Message.Name);
        ReadOnlyResources.Find(run);
        written.ForEach(served => MessageLeveller.Level(run, served.Shape.Root, served.Message));
        var services = all.Except(written).Select(served => new ServiceWriter(run, served.Shape)).ToList();
        services.ForEach(service => run.Later.Enqueue(service.Write));
        while (run.Later.TryDequeue(out var next))
        {
            next();
        }

        written.ForEach(served => new ParentLeveller(run, served.Shape).Level());
        MethodAdder.AddAsked(run);
        Parents.Add(run, services);
        written.ForEach(served => NoteUnsupported(run, served.Shape));
        services.ForEach(service => NoteSkippedConstructor(run, service.Resource));
        run.Outcome.Contexts.UnionWith(all.Select(served => served.Shape.Context));
        run.Warnings.AddRange(
            from served in all
            from name in served.Shape.Unmapped
            select $"{name} derives from {served.Shape.Name}, but {served.Shape.Context} does not map it, so it is not served. Add modelBuilder.Entity<{name}>(), or mark it [NotMapped]."
        );
    }

    /// <summary>What a class sets only in such a constructor would be stored as zero, in silence.</summary>
    private static void NoteSkippedConstructor(Run run, ResourceShape resource)
    {
        var classes = resource.Root.WithSubclasses().Where(type => type.HasFullerConstructor).ToList();
        var unset = (
            from field in run.Fields
            where
                field.Shape is { Role: Role.Value, Privacy.WhyGuarded: not null } && !run.Writable.Contains(field.Shape)
            where classes.Exists(field.Owner.Has)
            select field.Shape.Property
        ).ToList();
        if (unset.Count > 0 && !run.ReadOnly.Contains(resource))
        {
            run.Warnings.Add(
                $"A create calls the constructor of {resource.Name} that EF does, which takes the least, so these keep their initial values: {string.Join(", ", unset)}. If another constructor sets them, set them in BeforeSaveAsync too."
            );
        }
    }

    /// <summary>Names what a service has that its resource can support no more.</summary>
    private static void NoteUnsupported(Run run, ResourceShape resource)
    {
        foreach (var method in WrittenMethod.Of(run, resource).Where(method => !run.IsOverridden(method)))
        {
            if (
                method.Verb == Verb.BatchUpsert
                && !run.ReadOnly.Contains(resource)
                && UpsertKey.Of(run, resource) is null
            )
            {
                run.Outcome.Obstacles.Add(
                    $"{method.Name} needs one writable field that is unique, to match rows by. Remove the method, or among several choose one with UpsertBy."
                );
            }

            if (!run.HasEtag(resource) && method.Request?.Has(StandardField.ReadMask.Name) == true)
            {
                run.Outcome.Obstacles.Add(
                    $"Remove read_mask from {method.Request.Name}, since {resource.Name} has no etag."
                );
            }
        }
    }
}
