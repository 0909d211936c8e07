using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Model;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Renames or removes the request fields and the routes of one resource whose parents have changed.</summary>
internal sealed class ParentLeveller(Run run, ResourceShape resource)
{
    private readonly List<ParentField> _parents = ParentField.Of(run, resource);
    private readonly List<WrittenMethod> _methods = [.. WrittenMethod.Of(run, resource)];

    /// <summary>The names of those that are parents no more.</summary>
    private readonly List<string> _lost = [];

    public void Level()
    {
        var routes = _methods.ConvertAll(method => new RouteEdits(run, method));
        foreach (
            var request in _methods.Where(IsPlainQuery).Select(method => method.Request).OfType<Block>().Distinct()
        )
        {
            var users = routes.FindAll(own => own.Method.Request == request && IsPlainQuery(own.Method));
            foreach (var (index, field) in request.Message.Field.Index().Where(field => IsUnread(field.Item.Name)))
            {
                if (run.Protos.Methods.Count(method => method.InputType == $".{request.FullName}") == users.Count)
                {
                    Mend(request, index, users);
                }
            }
        }

        // The route of a create may hold a field of the new row.
        var rows = Names.OfField(run.Resources[resource.Name].Message.Name);
        foreach (var (_, old, name) in run.Renames.Where(rename => resource.Root.Has(rename.Owner)))
        {
            routes.ForEach(own => own.Rename($"{rows}.{old}", $"{rows}.{name}"));
        }

        foreach (
            var name in run
                .Removed.Where(field => resource.Root.Has(field.Owner))
                .Select(field => field.Name)
                .Union(_lost)
        )
        {
            routes.ForEach(own => own.Drop($"{rows}.{name}"));
        }

        routes.ForEach(own => own.Flush());
    }

    /// <summary>A handler may read fields of its own.</summary>
    private bool IsPlainQuery(WrittenMethod method) =>
        (method.Verb == Verb.List || method.Verb.Bases.Contains(Verb.List)) && !run.IsOverridden(method);

    private bool IsUnread(string name) =>
        !Verb.All.Any(verb => verb.Takes.Any(field => field.Name == name))
        && !_parents.Exists(parent => parent.Name == name);

    private void Mend(Block request, int index, List<RouteEdits> routes)
    {
        var name = request.Entries[index].Name;
        var meant = _parents.FindAll(parent =>
            Names.AreSame(name, parent.Names.Usual) || Names.AreSame(name, parent.Names.Qualified)
        );
        if (FindEarlier(meant) is { } earlier)
        {
            request.Rename(index, earlier.Name);
            request.SetOptions(index, request.KeepJsonName(index), drops: _ => false);
            routes.ForEach(own => own.Rename(name, earlier.Name));
            run.Changes.Add($"~ {request.Name}.{name} is now {earlier.Name}. It keeps its name in JSON.");
        }
        else if (meant.Count > 0 || WasParent(name))
        {
            request.Remove(index);
            _lost.AddRange(meant.Count == 0 ? [name] : []);
            routes.ForEach(own => own.Drop(name));
            run.Changes.Add($"- {request.Name}.{name}, whose number and name are reserved");
            run.NewCollections.AddRange([
                .. meant
                    .SelectMany(parent => parent.Fields)
                    .Where(field => field.Shape.Parent is not null)
                    .Except(run.NewCollections),
            ]);
        }
    }

    /// <summary>A field that was added by hand may be waiting for its handler, so one goes only along with something else.</summary>
    private bool WasParent(string name) =>
        (
            name.EndsWith("_id", StringComparison.Ordinal)
            && run.Removed.Count + run.LostClasses.Count + run.Options.Removed.Length > 0
        ) || run.Removed.Exists(field => field.Name == name && resource.Root.Has(field.Owner));

    /// <summary>Of parents that share a name, the one that a written field was for.</summary>
    private ParentField? FindEarlier(List<ParentField> meant)
    {
        List<ParentField> With(Func<FieldShape, bool> test) =>
            meant.FindAll(parent =>
                parent.Fields.Exists(field => !run.Added.Contains(field.Shape) && test(field.Shape))
            );

        var listed = With(field => field.Parent is not null);
        return (listed.Count > 0 ? listed : With(_ => true)) is [var only] ? only : null;
    }
}
