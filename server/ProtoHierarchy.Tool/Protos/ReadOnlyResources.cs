using ProtoHierarchy.Model.Exposure;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Decides which resources callers only read, and takes the writes from a service that is to be one.</summary>
internal static class ReadOnlyResources
{
    public static void Find(Run run)
    {
        foreach (var (shape, message) in run.Resources.Values)
        {
            var (isAsked, isRefused) = (run.Asks(run.Options.ReadOnly, shape), run.Asks(run.Options.Writable, shape));
            if (isRefused && (isAsked || shape.IsView || !message.IsNew))
            {
                run.Problems.Add(
                    $"--writable {shape.Name} is only for a new service, of an entity that is no view and is not named with --read-only. Add the methods by hand, and name each field: --writable {shape.Name}.Property"
                );
            }
            else if (isAsked)
            {
                run.ReadOnly.Add(shape);
                RemoveWrites(run, shape);
            }
            else if (message.IsNew && shape.IsIdentityUser && !isRefused)
            {
                run.ReadOnly.Add(shape);
                run.Changes.Add(
                    $"  {shape.Name} is read-only, since it is an Identity user. For a service with writes, name it as: --writable {shape.Name}"
                );
            }
            else if (message.IsNew ? shape.IsView : !WritesOf(run, shape).Any() && IsAllOutput(run, message))
            {
                run.ReadOnly.Add(shape);
            }
        }
    }

    private static bool IsAllOutput(Run run, Block message) =>
        message.Message.Field.All(field =>
            message.IsSubclass(field)
                ? run.Protos.Find(field.TypeName) is { } details && IsAllOutput(run, details)
                : FieldMarks.Of(field.Options).IsOutputOnly
        );

    private static void RemoveWrites(Run run, ResourceShape resource)
    {
        foreach (var write in WritesOf(run, resource))
        {
            write.File.Remove(write.File.PlacesOf(write.Path).First());
            run.Changes.Add($"- {write.Name}, since {run.Resources[resource.Name].Message.Name} is read-only");
        }
    }

    private static IEnumerable<WrittenMethod> WritesOf(Run run, ResourceShape resource) =>
        WrittenMethod.Of(run, resource).Where(method => method.Verb.Write is not null);
}
