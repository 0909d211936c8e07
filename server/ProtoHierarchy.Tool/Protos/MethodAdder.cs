using System.Text.RegularExpressions;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Gives a service that is there the standard methods and request fields that it lacks, and no new kind of right.</summary>
internal sealed partial class MethodAdder(Run run, ResourceShape resource)
{
    private const string StreamPolicy =
        "A policy for StandardMethods.List alone does not hold for a stream or a watch. One for Reads does.";

    private const string RevisionsPolicy =
        "Revisions show callers and earlier values. A policy for StandardMethods.Revisions says who may list them.";

    /// <summary>These reach rows that a caller otherwise cannot, so a service may lack them on purpose.</summary>
    private static readonly StandardField[] s_rights =
    [
        StandardField.ShowDeleted,
        StandardField.Purge,
        StandardField.Force,
    ];

    private readonly MethodWriter _writer = new(run, resource);
    private readonly List<WrittenMethod> _written = [.. WrittenMethod.Of(run, resource)];

    public static void AddAsked(Run run)
    {
        foreach (var name in run.Options.AddMethods.Distinct(StringComparer.OrdinalIgnoreCase))
        {
            var served = run.Resources.Values.FirstOrDefault(resource =>
                resource.Shape.Name.Equals(name, StringComparison.OrdinalIgnoreCase)
            );
            if (served is null)
            {
                run.Problems.Add(
                    $"--add-methods {name} names no entity that has a service. These have one: {string.Join(", ", run.Resources.Keys)}."
                );
            }
            else if (!served.Message.IsNew)
            {
                new MethodAdder(run, served.Shape).Add();
            }
        }
    }

    /// <summary>What a path has after that of its collection: an id, or a verb.</summary>
    [GeneratedRegex(@"(/\{[^/{}]*\})?(:\w+)?$")]
    private static partial Regex Ending();

    private void Add()
    {
        _written.FindAll(method => method.Verb.Write is null || !run.ReadOnly.Contains(resource)).ForEach(AddFields);
        foreach (var verb in Verb.All.Where(verb => _writer.Supports(verb) && Find(verb) is null))
        {
            var bases = verb.Bases.Select(Find).OfType<WrittenMethod>().ToList();
            if (bases.Count == verb.Bases.Length)
            {
                AddMethod(verb, bases);
            }
        }
    }

    private WrittenMethod? Find(Verb verb) => _written.Find(method => method.Verb == verb);

    private void AddFields(WrittenMethod method)
    {
        var missing = (
            from part in new[]
            {
                (Message: method.Request, Fields: method.Verb.Takes),
                (Message: method.Answer, Fields: method.Verb.Gives),
            }
            from field in part.Fields.Except(s_rights)
            where
                _writer.Supports(field)
                && part.Message?.Has(field.Name) != true
                && part.Message?.IsReserved(field.Name) != true
            select (part.Message, Field: field)
        ).ToList();
        if (missing.Count == 0)
        {
            return;
        }

        var names = string.Join(", ", missing.Select(absent => absent.Field.Name));
        if (missing.Exists(absent => absent.Message is null || !run.Protos.IsUsedOnce(absent.Message)))
        {
            run.Warnings.Add(
                $"{method.Name} did not get {names}, since it shares a message. Give it messages of its own, and run this again."
            );
            return;
        }

        foreach (var (message, field) in missing)
        {
            run.Changes.Add($"+ {message!.Name}.{field.Name} = {_writer.Add(message, field)}");
        }

        if (run.IsOverridden(method))
        {
            run.Warnings.Add(
                $"A handler overrides {method.Name}. Unless it passes the request on to the library, it must see to {names}."
            );
        }
    }

    private void AddMethod(Verb verb, List<WrittenMethod> bases)
    {
        var (beside, collection) = (bases[0], CollectionOf(bases[0]));
        var (name, route) = ($"{beside.Service.Name}.{_writer.NameOf(verb)}", collection + verb.Route.Path);
        if (
            collection is not null
            && run.Protos.Methods.Find(other => WrittenMethod.RoutesOf(other).Contains(route)) is { } owner
        )
        {
            run.Warnings.Add($"{name} was not added, since {owner.Name} has its route, {route}.");
            return;
        }

        var takes = verb.Takes.Where(field => !s_rights.Contains(field) || beside.Request?.Has(field.Name) == true);
        var added = _writer.Write(beside.File, verb, takes);
        if (beside is { Request: { } list } && beside.Verb == Verb.List)
        {
            CopyParents(list, added.Request, run.IsOverridden(beside));
        }

        beside.File.AddInside(beside.File.RangeOf(beside.ServicePath), added.Lines(collection, []).Prepend(""));
        run.Changes.Add($"+ {name}{(collection is null ? "" : $" at {route}")}");
        run.Warnings.AddRange(
            from plain in bases
            where run.IsOverridden(plain)
            select $"A handler overrides {plain.Name}, and does not run for {name}. Override that too, or move what must always hold into rules."
        );
        if (
            (
                verb.Streams ? StreamPolicy
                : verb == Verb.Revisions ? RevisionsPolicy
                : null
            )
                is { } policy
            && !run.Warnings.Contains(policy)
        )
        {
            run.Warnings.Add(policy);
        }
    }

    /// <summary>Start-up lets a list have no other field of its own, unless a handler reads it.</summary>
    private void CopyParents(Block list, Block request, bool isOverridden)
    {
        foreach (var field in list.Message.Field)
        {
            var isParent = isOverridden
                ? Parents.IsOne(run, resource, field.Name)
                : !Array.Exists(Verb.List.Takes, known => known.Name == field.Name);
            if (isParent)
            {
                var type = run.Protos.Find(field.TypeName) is { } own
                    ? ProtoSet.Use(request.File, own)
                    : ProtoSet.Use(request.File, ProtoSet.TypeOf(field));
                request.Add(
                    $"As in {list.Name}.",
                    $"{(field.HasTypeName ? "" : "optional ")}{type} {field.Name}",
                    JsonStrings.OptionsLike(field)
                );
            }
        }
    }

    /// <summary>The path that the resource's methods share. Null if this one is for gRPC alone.</summary>
    private string? CollectionOf(WrittenMethod beside) =>
        WrittenMethod.RoutesOf(beside.Method).Any()
            ? _written
                .Prepend(beside)
                .SelectMany(method => WrittenMethod.RoutesOf(method.Method))
                .Select(route => Ending().Replace(route, ""))
                .FirstOrDefault(
                    route => route is ['/', ..] && !route.Contains('{'),
                    ServiceWriter.PrefixOf(run) + _writer.Collection
                )
            : null;
}
