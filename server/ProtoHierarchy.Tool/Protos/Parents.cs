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
                    $"{(ProtoSet.IsWellKnown(type) ? "" : "optional ")}{type} {name}",
                    JsonStrings.OptionsOf(run, parent)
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

    /// <summary>Whether a field of a list's request holds the id of a parent.</summary>
    public static bool IsOne(Run run, ResourceShape target, string name) =>
        ParentField.Of(run, target).Exists(parent => parent.Name == name);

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
        ParentField
            .Of(run, run.Resources[token.Needs!].Shape)
            .First(parent => parent.Fields.Exists(field => ReferenceEquals(field.Shape, token)))
            .Name;
}
