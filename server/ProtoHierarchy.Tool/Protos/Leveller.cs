using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Brings a project's protos level with its entities.</summary>
internal static class Leveller
{
    /// <param name="protos">They get the edits.</param>
    /// <param name="survey">The entities.</param>
    /// <param name="options">What else is asked.</param>
    /// <param name="newFile">Makes the file for the first resource.</param>
    /// <exception cref="Refusal">It lists all that is in the way.</exception>
    public static Run Level(ProtoSet protos, Survey survey, UpdateOptions options, Func<ProtoFile> newFile)
    {
        var run = new Run(protos, survey, options);
        foreach (var shape in survey.Resources)
        {
            var message = shape.Message is { } paired
                ? protos.Find(paired)
                : protos.Served.FirstOrDefault(block =>
                    !block.IsEnum
                    && block.File.Descriptor.MessageType.Contains(block.Message)
                    && block.Name == shape.Name
                );
            if (message is not null)
            {
                run.Resources.TryAdd(shape.Name, (shape, message));
            }
        }

        var (written, added) = (run.Resources.Values.ToList(), Named(run, survey));
        var file = written.FirstOrDefault().Message?.File;
        if (file is null)
        {
            protos.Files.Add(
                file =
                    added.Count > 0
                        ? newFile()
                        : throw new Refusal(
                            "No proto of the project has a service for an entity. Run: dotnet protohierarchy init ENTITY"
                        )
            );
        }

        added.ForEach(shape => run.Resources[shape.Name] = (shape, Define(run, file, shape)));
        ReadOnlyResources.Find(run);
        written.ForEach(resource => MessageLeveller.Level(run, resource.Shape.Root, resource.Message));
        var services = added.ConvertAll(shape => new ServiceWriter(run, shape));
        services.ForEach(service => run.Later.Enqueue(service.Write));
        while (run.Later.TryDequeue(out var next))
        {
            next();
        }

        MethodAdder.AddAsked(run);
        Parents.Add(run, services);
        Parents.WarnOfLost(run);
        written.ForEach(resource => WarnOfUnsupported(run, resource.Shape));
        run.Problems.AddRange(
            run.Unmatched.Select(asked =>
                $"{asked} names nothing that the proto has or could have. Write it as Class.Property, with the class that declares it, or for a rename as Class.Old=New."
            )
        );
        return run.Problems.Count == 0
            ? run
            : throw new Refusal(string.Join(Environment.NewLine, run.Problems.Distinct()));
    }

    /// <summary>Names what a service has that its resource can support no more.</summary>
    private static void WarnOfUnsupported(Run run, ResourceShape resource)
    {
        const string Until = "Until then the application does not start.";
        foreach (var method in WrittenMethod.Of(run, resource).Where(method => !run.IsOverridden(method)))
        {
            if (
                method.Verb == Verb.BatchUpsert
                && !run.ReadOnly.Contains(resource)
                && UpsertKey.Of(run, resource) is null
            )
            {
                run.Warnings.Add(
                    $"{method.Name} needs one writable field that is unique, to match rows by. Remove the method, or among several choose one with UpsertBy. {Until}"
                );
            }

            if (!run.HasEtag(resource) && method.Request?.Has(StandardField.ReadMask.Name) == true)
            {
                run.Warnings.Add(
                    $"Remove read_mask from {method.Request.Name}, since {resource.Name} has no etag. {Until}"
                );
            }
        }
    }

    private static List<ResourceShape> Named(Run run, Survey survey)
    {
        static bool Has(ObjectShape type, string name) =>
            type.Subclasses.Exists(subclass => subclass.Name == name || Has(subclass, name));

        var named = new List<ResourceShape>();
        var withOptions = run.Options.ReadOnly.Concat(run.Options.Writable).Where(name => !name.Contains('.'));
        foreach (var name in run.Options.Entities.Concat(withOptions).Distinct(StringComparer.OrdinalIgnoreCase))
        {
            named.Add(
                survey.Resources.Find(shape => shape.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
                    ?? throw new Refusal(
                        survey.Resources.Find(shape => Has(shape.Root, name)) is { } root
                            ? $"{name} is a subclass. Name its base, {root.Name}, which brings all its subclasses."
                            : $"There is no entity {name}. The base entity classes are: {string.Join(", ", survey.Resources.Select(shape => shape.Name))}."
                    )
            );
        }

        return named.FindAll(shape => !run.Resources.ContainsKey(shape.Name));
    }

    private static Block Define(Run run, ProtoFile file, ResourceShape shape)
    {
        if (
            new[] { shape.Name, $"{shape.Name}Service" }.FirstOrDefault(name => run.Protos.Has(file, name)) is { } taken
        )
        {
            throw new Refusal(
                $"{file.Descriptor.Package} already has a {taken}, which {shape.Name} would need. Rename it."
            );
        }

        return run.Protos.Define(file, shape.Root.Comment, isEnum: false, shape.Name);
    }
}
