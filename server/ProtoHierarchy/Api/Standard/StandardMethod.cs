using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.Standard;

/// <summary>An RPC that the library can answer by itself, as its name and its types show.</summary>
internal sealed record StandardMethod(MethodDescriptor Method, Verb Verb, ResourceModel Resource)
{
    public static StandardMethod? Find(MethodDescriptor method, HierarchyModel model) =>
        (
            from verb in Verb.All
            where
                !method.IsClientStreaming
                && method.IsServerStreaming == verb.Streams
                && method.Name.Contains(verb.Name, StringComparison.Ordinal)
            from resource in model.Resources
            where verb.NamesFor(resource.Name).Contains(method.Name) && HasTypes(method, verb, resource)
            orderby resource.Flat.Descriptor.File.Package == method.File.Package descending
            select new StandardMethod(method, verb, resource)
        ).FirstOrDefault();

    /// <summary>What a handler could have dealt with, and what would be lost in silence without one.</summary>
    public IEnumerable<string> Problems()
    {
        var (request, answer) = (Method.InputType, Method.OutputType);
        var isQuery = Verb.Kind is StandardMethods.List or StandardMethods.Stream;
        string[] read =
        [
            .. Verb.Needs.Concat(Verb.Takes).Select(field => field.Name),
            .. Resource.Parents.Where(_ => isQuery).Select(parent => Names.OfField(parent.Name)),
        ];
        var rows = Verb.HasRows ? Holder(request, Resource, Verb.IsPlural) : null;
        foreach (
            var field in request.Fields.InDeclarationOrder().Where(field => field != rows && !read.Contains(field.Name))
        )
        {
            yield return $"Nothing reads {field.FullName} in {Method.Name}, which takes: {string.Join(", ", read)}. Remove the field, or override the method.";
        }

        foreach (var known in Verb.Takes.Where(field => field.IsCommonWord))
        {
            if (request.FindFieldByName(known.Name) is { } declared && known.FindProblem(declared) is { } wrongType)
            {
                yield return wrongType;
            }
        }

        if (Resource.Etag is null && request.FindFieldByName(StandardField.ReadMask.Name) is { } mask)
        {
            yield return $"{mask.FullName} needs a field etag in {Resource.Name}, by which a row says that it was read in part.";
        }

        var missing = Verb.Needs.Select(field => (Message: request, field.Name)).ToList();
        if (Verb.Gives.Contains(StandardField.NextPageToken))
        {
            missing.AddRange([(request, StandardField.PageToken.Name), (answer, StandardField.NextPageToken.Name)]);
            missing.AddRange(
                request.FindFieldByName(StandardField.ShowTotalSize.Name) is null
                    ? []
                    : [(answer, StandardField.TotalSize.Name)]
            );
        }

        foreach (var (message, name) in missing.Where(field => field.Message.FindFieldByName(field.Name) is null))
        {
            yield return $"{Method.FullName} needs a field {name} in {message.Name}.";
        }

        if (Verb.FindProblem(Resource) is { } problem)
        {
            yield return $"{Method.FullName} {problem}";
        }
    }

    /// <summary>The field in which the answer of an aggregate lists its groups, if it has one.</summary>
    public static FieldDescriptor? GroupsIn(MessageDescriptor answer) =>
        answer
            .Fields.InDeclarationOrder()
            .FirstOrDefault(field =>
                field is { FieldType: FieldType.Message, IsRepeated: true }
                && FlatCells.Of(field.MessageType) is not null
            );

    private static bool HasTypes(MethodDescriptor method, Verb verb, ResourceModel resource) =>
        (!verb.HasRows || Holder(method.InputType, resource, verb.IsPlural) is not null)
        && (
            verb == Verb.Aggregate ? GroupsIn(method.OutputType) is not null && IsBeside(method.Service, resource)
            : verb == Verb.Revisions
                ? ChangeMessages.RevisionsIn(method.OutputType) is not null && IsBeside(method.Service, resource)
            : verb == Verb.Watch
                ? ChangeMessages.IsEvent(method.OutputType)
                    && Holder(method.OutputType, resource, repeated: false) is not null
            : verb.AnswersNothing ? method.OutputType == Empty.Descriptor && IsBeside(method.Service, resource)
            : verb.IsPlural && !method.IsServerStreaming
                ? Holder(method.OutputType, resource, repeated: true) is not null
            : method.OutputType == resource.Flat.Descriptor
        );

    /// <summary>A delete or a total has no message of its resource, and another package may have a resource of the same name.</summary>
    private static bool IsBeside(ServiceDescriptor service, ResourceModel resource) =>
        service.File.Package == resource.Package
        || service.Methods.Any(other =>
            other.OutputType == resource.Flat.Descriptor
            || Holder(other.OutputType, resource, repeated: true) is not null
        );

    private static FieldDescriptor? Holder(MessageDescriptor message, ResourceModel resource, bool repeated) =>
        message
            .Fields.InDeclarationOrder()
            .FirstOrDefault(field =>
                field.FieldType == FieldType.Message
                && field.MessageType == resource.Flat.Descriptor
                && field.IsRepeated == repeated
            );
}
