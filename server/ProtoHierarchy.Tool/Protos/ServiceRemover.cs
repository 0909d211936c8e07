using Google.Protobuf.Reflection;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Takes resources out of the protos: their standard methods, and the messages that nothing else needs.</summary>
internal sealed class ServiceRemover(ProtoSet protos, Survey survey, UpdateOptions options, Outcome outcome)
{
    /// <summary>The messages that are asked to go. It refuses to keep one whose entity has gone, which would stop start-up.</summary>
    public List<Block> Find(List<Served> served)
    {
        var orphans = protos.Served.Except(served.Select(own => own.Message)).Where(IsResource).ToList();
        var all = served
            .Select(own => (own.Shape.Name, own.Message))
            .Concat(orphans.Select(message => (message.Name, Message: message)))
            .Where(own => options.IsFor(own.Message.File.Descriptor.Package))
            .ToList();
        var gone = new List<Block>();
        foreach (var name in options.Removed)
        {
            var named = all.FindAll(own => own.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
            gone.AddRange(named.Select(own => own.Message).Except(gone).ToList());
            outcome.Problems.AddRange(
                named.Count > 0
                    ? []
                    :
                    [
                        $"--remove {name} names no entity that is served. These are: {string.Join(", ", all.Select(own => own.Name).Distinct())}.",
                    ]
            );
        }

        outcome.Problems.AddRange(
            from message in orphans.Except(gone)
            where !survey.IsPartial
            select $"{message.FullName} has a service, and no base entity class has its name. If the class was renamed, keep its callers with .AddResource<{message.Name}, NewClass>(). To stop serving it, add: --remove {message.Name}"
        );
        return gone;
    }

    /// <summary>Call it once the fields that nest them have been removed.</summary>
    public void Remove(List<Block> messages)
    {
        var methods = messages.SelectMany(message => WrittenMethod.Of(protos, message)).ToList();
        var kept = (
            from file in protos.Files
            from service in file.Descriptor.Service
            from method in service.Method
            where !methods.Exists(gone => ReferenceEquals(gone.Method, method))
            select method
        ).ToList();
        foreach (var message in messages)
        {
            outcome.Changes.Add($"- {message.FullName}, with its standard methods");
            outcome.Problems.AddRange(
                from method in kept
                where protos.ReachedFrom(TypesOf(method)).Contains(message)
                select $"{method.Name} still uses {message.FullName}. Remove that method and its handler first."
            );
        }

        foreach (var own in methods.GroupBy(method => (method.File, Place: method.ServicePath[^1])))
        {
            var (file, first) = (own.Key.File, own.First());
            var paths =
                own.Count() == first.Service.Method.Count ? [first.ServicePath] : own.Select(method => method.Path);
            paths.ToList().ForEach(path => file.RemoveWithGap(file.PlacesOf(path).First()));
        }

        RemoveUnused(
            protos.ReachedFrom(
                methods
                    .SelectMany(method => TypesOf(method.Method))
                    .Concat(messages.Select(message => message.FullName))
            ),
            kept
        );
    }

    private static string[] TypesOf(MethodDescriptorProto method) => [method.InputType, method.OutputType];

    private static bool IsIn(Block inner, Block outer) =>
        inner == outer || inner.FullName.StartsWith($"{outer.FullName}.", StringComparison.Ordinal);

    private bool IsResource(Block message) =>
        message is { IsOutermost: true, IsEnum: false }
        && message.Has("id")
        && WrittenMethod.Of(protos, message).Any(method => !survey.Overridden.Contains(method.FullName));

    private void RemoveUnused(HashSet<Block> theirs, List<MethodDescriptorProto> kept)
    {
        var others = protos
            .Blocks.Where(block => !theirs.Any(own => IsIn(block, own)))
            .Concat(outcome.Levelled)
            .Concat(outcome.Shared.Keys);
        var needed = protos.ReachedFrom(kept.SelectMany(TypesOf).Concat(others.Select(block => block.FullName)));
        foreach (var block in theirs.Where(block => block.IsOutermost && !needed.Any(own => IsIn(own, block))))
        {
            block.File.RemoveWithGap(block.PlaceOf());
        }
    }
}
