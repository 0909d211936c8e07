using Humanizer;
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
            var request = service?.ListRequest
                ?? run.Protos.Methods.Where(method =>
                        method.Name.StartsWith("List", StringComparison.Ordinal)
                        && run.Protos.Find(method.OutputType)
                            ?.Message.Field.Any(field => ProtoSet.TypeOf(field) == message.FullName) == true
                    )
                    .Select(method => run.Protos.Find(method.InputType))
                    .FirstOrDefault();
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

    /// <summary>The field of the members that holds just their foreign key, if they have one.</summary>
    private static string? NameOfKey(Run run, ResourceShape target, FieldShape parent)
    {
        static bool Has(ObjectShape type, ObjectShape other) =>
            type == other || type.Subclasses.Exists(subclass => Has(subclass, other));

        return run
            .Fields.Where(field => Has(target.Root, field.Owner) && field.Shape.Columns.SequenceEqual(parent.Columns))
            .Select(field => field.Name)
            .FirstOrDefault();
    }
}
