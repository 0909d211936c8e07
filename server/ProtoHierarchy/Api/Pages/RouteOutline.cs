using ProtoHierarchy.Api.Routing;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Methods;
using ProtoHierarchy.Model;

namespace ProtoHierarchy.Api.Pages;

/// <summary>Those routes of a resource, and fields of their requests, that the page can use for one caller.</summary>
internal sealed class RouteOutline(ResourceModel resource, Preview preview, FieldOutline fields)
{
    /// <summary>A batch is of use only if its whole request is the body, and so can name rows of any parent.</summary>
    public static bool IsOfUse(ServedRoute served) =>
        served.Standard.Verb is var verb && (verb == Verb.BatchUpdate || verb == Verb.BatchDelete)
            ? served.Route.Body == served.Route.Input && !served.Route.Variables.Any()
            : !verb.IsPlural || verb == Verb.List || verb == Verb.Aggregate || verb == Verb.Watch;

    public List<object> Of(IEnumerable<ServedRoute> routes) =>
        [
            .. from served in routes
            let route = served.Route
            let verb = served.Standard.Verb
            where CanUse(verb) && route.Variables.All(variable => CanSend(variable.Field))
            select new
            {
                Kind = verb.Name,
                Rpc = $"{route.Method.Service.FullName}/{route.Method.Name}",
                route.Verb,
                served.Template,
                Takes = route
                    .Input.Fields.Where(field => field.Scalar is not null && CanSend(field))
                    .Select(field => field.Name)
                    .ToList(),
                Holder = verb.HasRows ? resource.FieldIn(route.Input, repeated: verb.IsPlural).Name : null,
                Page = PageOf(verb, route.Output)?.Name,
                BodyIsRequest = route.Body == route.Input,
            },
        ];

    private FlatField? PageOf(Verb verb, FlatMessage answer)
    {
        if (verb == Verb.Aggregate)
        {
            return answer.Fields.First(field => field.Scalar is null && field.Nested.Cells is not null);
        }

        return verb == Verb.List ? resource.FieldIn(answer, repeated: true)
            : verb == Verb.Revisions ? answer.FieldsNamed("revisions")[0]
            : null;
    }

    private bool CanUse(Verb verb)
    {
        bool May(WriteKind kind) => !preview.Refused.Contains(kind);

        return verb == Verb.Get
            || verb == Verb.List
            || verb == Verb.Aggregate
            || ((verb == Verb.Watch || verb == Verb.Revisions) && resource.Options.Store.CanRecord)
            || (verb == Verb.Create && resource.Classes.Any(fields.CanCreate))
            || (
                (verb == Verb.Update || verb == Verb.BatchUpdate)
                && May(WriteKind.Update)
                && resource.Classes.Any(fields.CanUpdate)
            )
            || (verb == Verb.Reclassify && May(WriteKind.Update) && preview.ClassChanges.Count > 0)
            || ((verb == Verb.Delete || verb == Verb.BatchDelete) && May(WriteKind.Delete))
            || (verb == Verb.Undelete && May(WriteKind.Undelete));
    }

    private bool CanSend(FlatField field)
    {
        bool Is(StandardField standard) => field.Descriptor.Name == standard.Name;

        if (Is(StandardField.Purge) || Is(StandardField.ShowDeleted))
        {
            return resource.IsSoftDeleted && !(Is(StandardField.Purge) && preview.Refused.Contains(WriteKind.Purge));
        }

        return Is(StandardField.RequestId)
            ? preview.KeepsRequestIds
            : !resource.Parents.Any(parent =>
                (parent.Name == field.Name || Names.AreSame(parent.Name, field.Descriptor.Name))
                && (
                    preview.Closed.Contains(parent.Reference.Target)
                    || preview.Access.Hides(parent.Reference.ForeignKey)
                )
            );
    }
}
