using ProtoHierarchy.Errors;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;
using ProtoHierarchy.Model.Relations;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Querying.Paths;

namespace ProtoHierarchy.Methods.Reads;

/// <summary>What a read mask names of one resource, and of each that it nests.</summary>
internal sealed class ReadMask(ResourceModel resource)
{
    private readonly List<FieldModel[]> _named = [];
    private readonly Dictionary<Relation, ReadMask> _nested = [];

    /// <summary>Whether the relation to it is named with nothing after it.</summary>
    private bool _isListed;

    /// <summary>Null if no mask was sent.</summary>
    public static async ValueTask<Selection?> ReadAsync(
        ResourceModel resource,
        Sent<IList<string>> sent,
        CallerAccess access,
        List<FieldViolation> violations
    )
    {
        if (sent.Value.Count == 0)
        {
            return null;
        }

        var (mask, problem) = (new ReadMask(resource), FindProblem(resource, sent.Value.Count));
        for (var index = 0; index < sent.Value.Count && problem is null; index++)
        {
            problem = await mask.AddAsync(sent.Value[index], access, sent.At);
        }

        if (problem is not null)
        {
            violations.Refuse(sent.At, problem);
        }

        return mask.ToSelection() with
        {
            MaskAt = sent.At,
        };
    }

    private static string? FindProblem(ResourceModel resource, int names) =>
        resource.Etag is null ? $"needs an etag field in {resource.Name}, by which a row says that it was read in part."
        : names > Limits.MaskNames ? $"has {names} names, and the most is {Limits.MaskNames}."
        : null;

    /// <summary>The fields that a star or a class stands for, at the end of a path. Null for any other word.</summary>
    private static IEnumerable<FieldModel>? FindGroup(ResourceModel rows, string word) =>
        word == "*" ? rows.Fields
        : rows.Flat.ClassAt(word) is { } type && type != rows.Flat.Root
            ? rows.Fields.Where(field => field.Flat.Owner.IsA(type))
        // The class comes with every row, and a page token with its collection.
        : word == "kind" || rows.Flat.FieldsNamed(word).Length > 0 ? []
        : null;

    /// <summary>Gives what is wrong with the name, as the rest of a sentence, or null.</summary>
    private async ValueTask<string?> AddAsync(string name, CallerAccess access, string at)
    {
        var (paths, last) = (NamedPath.Resolve(resource, name, out var unknown), (string?)null);
        if (paths.Count == 0)
        {
            var dot = name.LastIndexOf('.');
            paths =
                dot < 0 || FindGroup(resource, name) is not null
                    ? [new([])]
                    : NamedPath.Resolve(resource, name[..dot], out _);
            last = paths is [{ Steps.IsEmpty: true, Field: null, ClassOf: null }] ? name : name[(dot + 1)..];
        }

        var isKnown = false;
        foreach (var path in paths)
        {
            if (path.Steps.OfType<Step.Through>().Count() > Limits.Hops)
            {
                return $"names {Wording.Quote(name)}, which leads through more than {Limits.Hops} relations.";
            }

            if (
                path
                    .Steps.SkipLast(path.Field is null ? 1 : 0)
                    .FirstOrDefault(step => step is Step.Into { IsToMany: true }) is
                { } list
            )
            {
                return $"names {Wording.Quote(name)}, but {list.Flat.Name} is read only as a whole.";
            }

            await access.CheckShownAsync(resource, path, at);
            isKnown |= TryAdd(path, last);
        }

        return isKnown ? null : $"names {Wording.Quote(name)}, which {unknown}";
    }

    /// <param name="path">The fields and relations on the way.</param>
    /// <param name="last">A word after them that is no field, if there is one.</param>
    private bool TryAdd(NamedPath path, string? last)
    {
        var mask = path.Steps.OfType<Step.Through>().Aggregate(this, (owner, step) => owner.Behind(step.Relation));
        FieldModel[] fields =
        [
            .. path.Steps.OfType<Step.Into>().Select(step => step.Field),
            .. path.Field is { } end ? [end] : Array.Empty<FieldModel>(),
        ];
        if (fields.Length > 0 || path.ClassOf is not null)
        {
            mask._named.AddRange(fields.Length > 0 ? [fields] : []);
            return last is null || (last == "*" && path is { Field: null, ClassOf: null });
        }

        mask._isListed |= last is null;
        var group = last is null ? [] : FindGroup(mask.Resource, last);
        mask._named.AddRange(group?.Select(field => new[] { field }) ?? []);
        return group is not null;
    }

    private ResourceModel Resource => resource;

    private ReadMask Behind(Relation relation) =>
        _nested.TryGetValue(relation, out var mask) ? mask : _nested[relation] = new(relation.Target);

    private Selection ToSelection() =>
        new(
            resource,
            path =>
                _named.Exists(named => named.Zip(path).All(pair => pair.First == pair.Second))
                || (_isListed && !Selection.IsBytes(resource, path[^1])),
            _nested.Select(relation => (relation.Key, relation.Value.ToSelection()))
        );
}
