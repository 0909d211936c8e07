using Humanizer;
using ProtoHierarchy.Api.Standard;
using ProtoHierarchy.Model;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Writes the standard methods of one resource, and their requests and answers.</summary>
internal sealed class MethodWriter(Run run, ResourceShape resource)
{
    private readonly Block _message = run.Resources[resource.Name].Message;

    public string Nouns => Fields.Replace('_', ' ');

    /// <summary>Its usual path, after any prefix.</summary>
    public string Collection => $"/{_message.Name.Pluralize().Camelize()}";

    private string Field => Names.OfField(_message.Name);

    private string Fields => Names.OfField(_message.Name.Pluralize());

    public string NameOf(Verb verb) => verb.NamesFor(_message.Name)[0];

    public bool Supports(Verb verb) =>
        !(run.ReadOnly.Contains(resource) && verb.Write is not null)
        && (verb == Verb.Reclassify ? resource.CanReclassify : resource.CanChange || !verb.Bases.Contains(Verb.Update))
        && (verb != Verb.BatchUpsert || UpsertKey.Of(run, resource) is not null)
        && (verb != Verb.Watch || resource.HasChangeLog)
        && (verb != Verb.Revisions || resource.HasRevisions)
        && (verb != Verb.Undelete || resource.HasSoftDelete);

    public bool Supports(StandardField field) =>
        field.Comment is not null
        && (field != StandardField.RequestId || resource.HasRequestIds)
        && (field != StandardField.Force || resource.CanBeForced)
        && (field != StandardField.Query || resource.HasQueries)
        && (field != StandardField.ReadMask || run.HasEtag(resource))
        && (
            resource.HasSoftDelete
            || (
                field != StandardField.Purge
                && field != StandardField.ShowDeleted
                && field != StandardField.DeletedCount
            )
        );

    /// <summary>Appends the messages of a method to a file.</summary>
    /// <param name="file">That of its service.</param>
    /// <param name="verb">Which method.</param>
    /// <param name="takes">The fields that its request is to have, if the resource supports them.</param>
    public NewMethod Write(ProtoFile file, Verb verb, IEnumerable<StandardField> takes)
    {
        var (name, rows) = (NameOf(verb), verb.IsPlural ? Fields : Field);
        var request = run.Protos.Define(file, $"The request of {name}.", isEnum: false, $"{name}Request");
        file.Append(request.Render);
        AddAll(request, verb.Needs);
        if (verb.Rows is { } comment)
        {
            request.Add(Worded(comment), $"{(verb.IsPlural ? "repeated " : "")}{ProtoSet.Use(file, _message)} {rows}");
        }

        AddAll(request, takes);
        run.NewQueries.AddRange(verb.Bases.Contains(Verb.List) ? [(resource, request)] : []);
        var answer =
            verb.AnswersNothing ? ProtoSet.Use(file, "google.protobuf.Empty")
            : verb == Verb.Stream ? $"stream {ProtoSet.Use(file, _message)}"
            : verb == Verb.Watch ? $"stream {WriteEvent(file)}"
            : verb.IsPlural || verb == Verb.Revisions ? WriteAnswer(file, verb)
            : ProtoSet.Use(file, _message);
        var head = Block.Commented(Worded(verb.Comment), $"rpc {name}({request.Name}) returns ({answer}) {{");
        return new(verb, request, [.. head], rows);
    }

    /// <summary>Gives the field's number.</summary>
    public int Add(Block message, StandardField field)
    {
        var isCount = Verb.All.Any(verb => verb.Gives.Contains(field)) && field.Type != "string";
        var label =
            isCount ? "optional "
            : field == StandardField.Ids ? "repeated "
            : "";
        var type = ProtoSet.Use(message.File, field.Type ?? run.IdTypeOf(resource.Name));
        return message.Add(
            Worded(field.Comment!),
            $"{label}{type} {field.Name}",
            field.Type is null ? JsonStrings.OptionsOfId(run, resource.Name) : ""
        );
    }

    private void AddAll(Block message, IEnumerable<StandardField> fields) =>
        fields.Where(Supports).ToList().ForEach(field => Add(message, field));

    private string WriteAnswer(ProtoFile file, Verb verb)
    {
        var comment = verb == Verb.List ? $"One page of {Nouns}." : $"The answer of {NameOf(verb)}.";
        var answer = run.Protos.Define(file, comment, isEnum: false, $"{NameOf(verb)}Response");
        file.Append(answer.Render);
        if (verb == Verb.Aggregate)
        {
            var group = ProtoSet.Use(file, SharedMessages.Group(run, file));
            answer.Add("In the order of their keys, with unset ones last.", $"repeated {group} groups");
        }
        else if (verb == Verb.Revisions)
        {
            answer.Add(
                "The newest first.",
                $"repeated {ProtoSet.Use(file, SharedMessages.Revision(run, file))} revisions"
            );
        }
        else
        {
            answer.Add(
                verb == Verb.List ? $"The {Nouns}." : $"The {Nouns} as they now are, in the order of the request.",
                $"repeated {ProtoSet.Use(file, _message)} {Fields}"
            );
        }

        AddAll(answer, verb.Gives);
        return answer.Name;
    }

    private string WriteEvent(ProtoFile file)
    {
        var message = run.Protos.Define(
            file,
            $"What a watcher does to its copy of the {Nouns}.",
            isEnum: false,
            $"{_message.Name}Event"
        );
        file.Append(message.Render);
        message.Add("What to do.", $"{ProtoSet.Use(file, SharedMessages.EventType(run, file))} type");
        message.Add("Set for CHANGED.", $"{ProtoSet.Use(file, _message)} {(Field is "type" or "id" ? "row" : Field)}");
        message.Add(
            "Set for REMOVED.",
            $"optional {ProtoSet.Use(file, run.IdTypeOf(resource.Name))} id",
            JsonStrings.OptionsOfId(run, resource.Name)
        );
        message.Add("Goes on after this event.", $"string {StandardField.ResumeToken.Name}");
        return message.Name;
    }

    private string Worded(string comment)
    {
        var noun = Field.Replace('_', ' ');
        var restored = resource.HasSoftDelete ? ", which can be restored" : "";
        return string.Format(
            null,
            comment,
            noun,
            Nouns,
            FlatJson.Wording.A(noun),
            restored,
            UpsertKey.Of(run, resource)
        );
    }
}
