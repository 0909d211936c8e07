using Humanizer;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Model;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Gives each new collection the field by which the list, the stream and the totals of its members are confined to it, and its routes.</summary>
internal static class Parents
{
    public static void Add(Run run, List<ServiceWriter> newServices)
    {
        foreach (var (owner, token) in run.NewCollections)
        {
            var (parent, target) = (token.Parent!, run.Resources[token.Needs!].Shape);
            var name = NameOf(run, token);
            var requests = run.NewQueries.Where(query => query.Resource == target).Select(query => query.Request);
            var lacking = requests
                .Concat(QueriesOf(run, target))
                .Where(request => !request.Has(name))
                .Distinct()
                .ToList();
            foreach (var request in lacking)
            {
                request.Free(name);
                var type = ProtoSet.Use(request.File, parent.Types[0]);
                var number = request.Add(
                    parent.Comment,
                    $"{(ProtoSet.IsWellKnown(type) ? "" : "optional ")}{type} {name}"
                );
                run.Changes.AddRange(request.IsNew ? [] : [$"+ {request.Name}.{name} = {number}"]);
            }

            if (
                lacking.Count > 0
                && !ProtoSet.IsWellKnown(parent.Types[0])
                && newServices.Find(own => own.Resource == target) is { } service
            )
            {
                string PathBy(string id) =>
                    $"/{owner.Name.Pluralize().Camelize()}/{{{id}}}/{parent.Property.Camelize()}";
                service.AddRoute(Verb.List, PathBy(name));

                // A path can fill only a field of the base class.
                if (
                    parent.Columns.Count > 0
                    && run.Fields.Exists(field =>
                        field.Owner == target.Root && field.Name == name && run.Writable.Contains(field.Shape)
                    )
                )
                {
                    service.AddRoute(
                        Verb.Create,
                        PathBy($"{Names.OfField(run.Resources[target.Name].Message.Name)}.{name}")
                    );
                }
            }
        }
    }

    /// <summary>Whether a field of a list's request holds the id of a parent, as far as the names show.</summary>
    public static bool IsOne(Run run, ResourceShape target, string name) =>
        name.EndsWith("_id", StringComparison.Ordinal)
        && run.Fields.Exists(field =>
            field.Shape.Parent is null
                ? field.Name == name && target.Root.Has(field.Owner)
                : field.Shape.Needs == target.Name && NameOf(run, field.Shape) == name
        );

    /// <summary>Names the fields of list requests whose relations have gone. Their routes are the user's to remove.</summary>
    public static void WarnOfLost(Run run)
    {
        var keys =
            from lost in run.Lost
            from resource in run.Resources.Values
            where
                !lost.WasLeftOut
                && resource.Shape.Root.Has(lost.Owner)
                && lost.Name.EndsWith("_id", StringComparison.Ordinal)
            select (resource.Shape, lost.Name);

        // A foreign key that still has a field can still be listed by.
        var collections =
            from token in run.ExcludedCollections
            let target = run.Resources[token.Needs!]
            let parent = token.Parent!
            where parent.Name.Length > 0 || NameOfKey(run, target.Shape, parent) is null
            select (target.Shape, Name: parent.Name.Length > 0 ? parent.Name : parent.Aliases[0]);
        run.Warnings.AddRange(
            from lost in keys.Concat(collections).Distinct()
            from request in QueriesOf(run, lost.Shape)
            where request.Has(lost.Name)
            select $"Remove {lost.Name} from {request.Name}, and any route with {{{lost.Name}}}. Until then the application does not start."
        );
    }

    /// <summary>The requests of the lists, streams and totals that are written.</summary>
    private static IEnumerable<Block> QueriesOf(Run run, ResourceShape resource)
    {
        var message = run.Resources[resource.Name].Message;
        return run
            .Protos.Methods.Where(method =>
                Verb.Of(method.Name) == Verb.List
                && run.Protos.Find(method.OutputType)
                    ?.Message.Field.Any(field => ProtoSet.TypeOf(field) == message.FullName) == true
            )
            .Take(1)
            .Select(method => run.Protos.Find(method.InputType))
            .Concat(
                from method in WrittenMethod.Of(run, resource)
                where method.Verb.Bases.Contains(Verb.List)
                select method.Request
            )
            .OfType<Block>()
            .Distinct();
    }

    private static string NameOf(Run run, FieldShape token) =>
        token.Parent!.Name.Length > 0
            ? token.Parent.Name
            : NameOfKey(run, run.Resources[token.Needs!].Shape, token.Parent) ?? token.Parent.Aliases[0];

    /// <summary>The field of the members that holds just their foreign key, if they have one.</summary>
    private static string? NameOfKey(Run run, ResourceShape target, FieldShape parent)
    {
        return run
            .Fields.Where(field => target.Root.Has(field.Owner) && field.Shape.Columns.SequenceEqual(parent.Columns))
            .Select(field => field.Name)
            .FirstOrDefault();
    }
}
