using System.Text.RegularExpressions;
using ProtoHierarchy.Api.OpenApi;
using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Pairs every message that serves an entity, and sorts the pairs into versions, each of which has an entity once.</summary>
internal static partial class Versions
{
    /// <summary>The last part of a package, if it is one such as <c>v2</c>. Otherwise empty.</summary>
    public static string Of(string package) => package.Split('.')[^1] is var last && Name().IsMatch(last) ? last : "";

    /// <summary>The oldest first.</summary>
    public static List<List<Served>> Find(ProtoSet protos, Survey survey, EntityChoice entities)
    {
        var versions = new List<List<Served>>();
        var packages = Pair(protos, survey, entities).GroupBy(served => served.Package);
        foreach (var package in packages.OrderBy(package => Of(package.Key), DocumentNames.PackageOrder))
        {
            // A package may serve one entity with several messages.
            for (var rest = package.ToList(); rest.Count > 0; )
            {
                var own = rest.DistinctBy(served => served.Shape.Name).ToList();
                var version = versions.Find(others =>
                    Of(others[0].Package) == Of(package.Key)
                    && !others.IntersectBy(own.Select(served => served.Shape.Name), other => other.Shape.Name).Any()
                );
                version?.AddRange(own);
                versions.AddRange(version is null ? [own] : []);
                rest = [.. rest.Except(own)];
            }
        }

        return versions;
    }

    /// <summary>Options belong to one message, and what those of one version exclude must not slip into another.</summary>
    public static string? WhyWithheld(Survey survey, ObjectShape owner, FieldShape field)
    {
        static IEnumerable<ObjectShape> Within(ObjectShape type) =>
            type
                .Subclasses.Concat(type.Fields.Select(own => own.Value).OfType<ObjectShape>())
                .SelectMany(Within)
                .Prepend(type);

        var other = survey.Resources.Find(resource =>
            resource.Message is not null
            && Within(resource.Root).Where(type => type.Name == owner.Name).ToList() is [_, ..] same
            && !same.Exists(type =>
                ReferenceEquals(type, owner)
                || type.Fields.Exists(own => own.Property == field.Property && own.IsOffered == field.IsOffered)
            )
        );
        return other is null ? null : $"AddResource excludes it from {other.Message}";
    }

    [GeneratedRegex(@"^v\d+[a-z0-9]*$")]
    private static partial Regex Name();

    private static IEnumerable<Served> Pair(ProtoSet protos, Survey survey, EntityChoice entities)
    {
        var registered = (
            from shape in survey.Resources
            let message = protos.Find(shape.Message ?? "")
            where message is not null
            select new Served(shape, message)
        )
            .DistinctBy(served => served.Message)
            .ToList();
        var byName =
            from message in protos.Served.Except(registered.Select(served => served.Message))
            where message is { IsEnum: false, IsOutermost: true }
            let shape = entities.Of(message)
            where shape is not null
            where
                !registered.Exists(served => served.Shape.Name == shape.Name)
                || shape.FoundMessages.Contains(message.FullName)
                || WrittenMethod.Of(protos, message).Any()
            select new Served(shape, message);
        return registered.Concat(byName).OrderBy(served => survey.Resources.IndexOf(served.Shape));
    }
}
