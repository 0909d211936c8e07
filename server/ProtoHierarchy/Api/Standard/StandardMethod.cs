using Google.Protobuf.Reflection;
using Google.Protobuf.WellKnownTypes;
using Humanizer;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Api.Standard;

/// <summary>An RPC that the library can answer by itself, as its name and its types show.</summary>
internal sealed record StandardMethod(MethodDescriptor Method, Verb Verb, ResourceModel Resource)
{
    public static StandardMethod? Find(MethodDescriptor method, HierarchyModel model) =>
        (
            from verb in Verb.All
            where
                method.Name.StartsWith(verb.Name, StringComparison.Ordinal)
                && !method.IsClientStreaming
                && method.IsServerStreaming == (verb.Answer is null)
            from resource in model.Resources.OrderByDescending(resource =>
                resource.Flat.Descriptor.File.Package == method.File.Package
            )
            where IsNamed(method.Name[verb.Name.Length..], verb, resource) && HasTypes(method, verb, resource)
            select new StandardMethod(method, verb, resource)
        ).FirstOrDefault();

    /// <summary>What a handler could have dealt with, and what would be lost in silence without one.</summary>
    public IEnumerable<string> Problems()
    {
        var (request, answer) = (Method.InputType, Method.OutputType);
        var isQuery = Verb.Kind is StandardMethods.List or StandardMethods.Stream;
        string[] read =
        [
            .. Verb.Needs,
            .. Verb.Takes,
            .. Resource.Parents.Where(_ => isQuery).Select(parent => Names.OfField(parent.Name)),
        ];
        var rows = Verb.HasRows ? Holder(request, Resource, Verb.IsPlural) : null;
        foreach (
            var field in request.Fields.InDeclarationOrder().Where(field => field != rows && !read.Contains(field.Name))
        )
        {
            yield return $"Nothing reads {field.FullName} in {Method.Name}, which takes: {string.Join(", ", read)}. Remove the field, or override the method.";
        }

        var missing = Verb.Needs.Select(name => (Message: request, Name: name)).ToList();
        if (Verb.Kind == StandardMethods.List)
        {
            missing.AddRange([(request, "page_token"), (answer, "next_page_token")]);
            missing.AddRange(request.FindFieldByName("show_total_size") is null ? [] : [(answer, "total_size")]);
        }

        foreach (var (message, name) in missing.Where(field => field.Message.FindFieldByName(field.Name) is null))
        {
            yield return $"{Method.FullName} needs a field {name} in {message.Name}.";
        }

        if (Verb.Name == "BatchUpsert" && UniqueField.Of(Resource, out var problem) is null)
        {
            yield return $"{Method.FullName} has nothing to match rows by: {problem}";
        }

        if (Verb.Name == "Undelete" && Resource.DeleteTime is null)
        {
            yield return $"{Method.FullName} has nothing to restore, since {Resource.Name} has no soft delete. Remove the method, or configure HasSoftDelete.";
        }
    }

    private static bool IsNamed(string rest, Verb verb, ResourceModel resource) =>
        verb.IsPlural
            ? rest == resource.Name.Pluralize() || rest == $"{resource.Name}s" || rest == $"{resource.Name}es"
            : rest == resource.Name;

    private static bool HasTypes(MethodDescriptor method, Verb verb, ResourceModel resource) =>
        (!verb.HasRows || Holder(method.InputType, resource, verb.IsPlural) is not null)
        && (
            verb.AnswersNothing ? method.OutputType == Empty.Descriptor
            : verb.IsPlural && !method.IsServerStreaming
                ? Holder(method.OutputType, resource, repeated: true) is not null
            : method.OutputType == resource.Flat.Descriptor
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
