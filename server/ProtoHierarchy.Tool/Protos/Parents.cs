using Humanizer;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Gives each new collection the field, in the list of its members, that its page token is used with.</summary>
internal static class Parents
{
    public static void Add(Run run, List<ServiceWriter> newServices)
    {
        foreach (var (owner, token) in run.NewCollections)
        {
            var (parent, (target, message)) = (token.Parent!, run.Resources[token.Needs!]);
            var name = parent.Name.Length > 0 ? parent.Name : NameOfKey(run, target, parent) ?? parent.Aliases[0];
            var service = newServices.Find(service => service.Resource == target);
            var request = service?.ListRequest ?? ListRequestOf(run, message);

            if (request is null || request.Entries.Exists(entry => entry.Name == name))
            {
                continue;
            }

            request.Free(name);
            var type = ProtoSet.Use(request.File, parent.Types[0]);
            var number = request.Add(parent.Comment, $"{(ProtoSet.IsWellKnown(type) ? "" : "optional ")}{type} {name}");
            run.Changes.AddRange(request.IsNew ? [] : [$"+ {request.Name}.{name} = {number}"]);
            if (!ProtoSet.IsWellKnown(type))
            {
                service?.AddListRoute(
                    $"/{ServiceWriter.PluralOf(owner.Name).Camelize()}/{{{name}}}/{parent.Property.Camelize()}"
                );
            }
        }
    }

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
            select (resource.Message, lost.Name);

        // A foreign key that still has a field can still be listed by.
        var collections =
            from token in run.ExcludedCollections
            let target = run.Resources[token.Needs!]
            let parent = token.Parent!
            where parent.Name.Length > 0 || NameOfKey(run, target.Shape, parent) is null
            select (target.Message, Name: parent.Name.Length > 0 ? parent.Name : parent.Aliases[0]);
        run.Warnings.AddRange(
            from lost in keys.Concat(collections).Distinct()
            let request = ListRequestOf(run, lost.Message)
            where request?.Entries.Exists(entry => entry.Name == lost.Name) == true
            select $"Remove {lost.Name} from {request!.Name}, and any route with {{{lost.Name}}}. Until then the application does not start."
        );
    }

    private static Block? ListRequestOf(Run run, Block message) =>
        run
            .Protos.Methods.Where(method =>
                Verb.Of(method.Name) == Verb.List
                && run.Protos.Find(method.OutputType)
                    ?.Message.Field.Any(field => ProtoSet.TypeOf(field) == message.FullName) == true
            )
            .Select(method => run.Protos.Find(method.InputType))
            .FirstOrDefault();

    /// <summary>The field of the members that holds just their foreign key, if they have one.</summary>
    private static string? NameOfKey(Run run, ResourceShape target, FieldShape parent)
    {
        return run
            .Fields.Where(field => target.Root.Has(field.Owner) && field.Shape.Columns.SequenceEqual(parent.Columns))
            .Select(field => field.Name)
            .FirstOrDefault();
    }
}
