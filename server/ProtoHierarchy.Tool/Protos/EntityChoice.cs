using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Finds the entity that a name stands for, as <c>AddAllResources</c> will, and says so where several have it.</summary>
internal sealed class EntityChoice(Survey survey, Outcome outcome)
{
    private readonly List<ResourceShape> _all = survey.Resources.FindAll(shape => shape.Message is null);

    /// <summary>One that the command line names.</summary>
    public ResourceShape Named(string name) =>
        Among(_all.FindAll(shape => shape.Name.Equals(name, StringComparison.OrdinalIgnoreCase)), isNew: true)
        ?? throw new Refusal(
            _all.Find(shape => shape.Root.WithSubclasses().Any(type => type.Name == name)) is { } root
                ? $"{name} is a subclass. Name its base, {root.Name}, which brings all its subclasses."
                : $"There is no entity {name}. The base entity classes are: {string.Join(", ", _all.Select(shape => shape.Name).Distinct())}."
        );

    /// <summary>That of a message which no <c>AddResource</c> names, if any.</summary>
    public ResourceShape? Of(Block message)
    {
        var named = _all.FindAll(shape => shape.Name == message.Name);
        return Among(
            named.FindAll(shape => shape.FoundMessages.Contains(message.FullName)) is [_, ..] found ? found : named,
            isNew: false
        );
    }

    private ResourceShape? Among(List<ResourceShape> named, bool isNew)
    {
        if (named.Count < 2)
        {
            return named.FirstOrDefault();
        }

        var served = named.FindAll(shape => survey.ServedContexts.Contains(shape.Context));
        var (likely, name) = (served.Count > 0 ? served : named, named[0].Name);
        if (likely.FindAll(shape => shape.Context == likely[0].Context) is [_, _, ..] twins)
        {
            throw new Refusal(
                $"{likely[0].Context} has several classes named {name}: {string.Join(", ", twins.Select(shape => shape.Root.Key))}. Write a message for the one to serve, and pair it with AddResource."
            );
        }

        var both = $"{name} is in {string.Join(" and ", named.Select(shape => shape.Context).Distinct())}.";
        if (served.Count == 0 && (isNew || named.DistinctBy(shape => shape.Root.Key).Count() > 1))
        {
            throw new Refusal($"{both} Say which you mean: --context {named[0].Context}");
        }

        if (isNew || served.Count > 1)
        {
            outcome.Warnings.Add(
                $"{both} That of {likely[0].Context} is served. For another, add --context and its name, and call AddResource on that context."
            );
        }

        return likely[0];
    }
}
