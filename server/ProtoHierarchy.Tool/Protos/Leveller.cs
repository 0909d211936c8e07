using ProtoHierarchy.Tool.Entities;

namespace ProtoHierarchy.Tool.Protos;

/// <summary>Brings each version of a project's protos level with its entities.</summary>
internal sealed class Leveller(ProtoSet protos, Survey survey, UpdateOptions options, ProtoLock locked)
{
    private readonly Outcome _outcome = new(locked);

    /// <summary>The protos and the lock get the edits.</summary>
    /// <param name="newFile">Makes the file for the first resource.</param>
    /// <exception cref="Refusal">It lists all that is in the way.</exception>
    public Outcome Level(Func<ProtoFile> newFile)
    {
        var entities = new EntityChoice(survey, _outcome);
        var versions = Versions.Find(protos, survey, entities) is [_, ..] found
            ? found
            :
            [
                [],
            ];
        var all = versions.SelectMany(version => version).ToList();
        var chosen = Chosen(versions);
        var latest = chosen.Find(version => VersionOf(version) == VersionOf(chosen[^1]))!;
        var removal = new ServiceRemover(protos, survey, options, _outcome);
        var gone = removal.Find(all);
        foreach (var version in versions)
        {
            var own = version.FindAll(served => !gone.Contains(served.Message));
            var leaving = version.Except(own).Select(served => served.Shape.Name).ToList();
            var run = new Run(protos, survey, OptionsFor(version, chosen, latest), _outcome)
            {
                Others =
                [
                    .. all.Except(version)
                        .Where(other => !gone.Contains(other.Message) && !leaving.Contains(other.Shape.Name)),
                ],
                Packages = [.. version.Select(served => served.Package).Distinct()],
            };
            own.ForEach(served => run.Resources[served.Shape.Name] = served);
            var added = version == latest ? Named(run, entities) : [];
            var before = _outcome.Changes.Count;
            if (added.Count > 0 || all.Count + gone.Count == 0)
            {
                VersionLeveller.Add(run, added, version.FirstOrDefault()?.Message.File ?? First(added, newFile));
            }

            VersionLeveller.Level(run);
            if (versions.Count > 1 && _outcome.Changes.Count > before)
            {
                _outcome.Changes.Insert(before, $"In {string.Join(" and ", run.Packages)}:");
            }

            if (version == latest && options.NewVersion is { } name)
            {
                _outcome.Copy = new(run, name, options.Prefix);
            }
        }

        removal.Remove(gone);
        KeepUnseen();
        ThrowIfRefused();
        return _outcome;
    }

    private static string VersionOf(List<Served> version) => Versions.Of(version.FirstOrDefault()?.Package ?? "");

    private List<List<Served>> Chosen(List<List<Served>> versions) =>
        versions.FindAll(version => options.Version is null || version.Exists(served => options.IsFor(served.Package)))
            is [_, ..] chosen
            ? chosen
            : throw new Refusal(
                $"--in {options.Version} names no version. These are served: {string.Join(", ", versions.SelectMany(version => version, (_, served) => served.Package).Distinct())}."
            );

    /// <summary>A rename is a fact about the entities, and so holds for all versions.</summary>
    private UpdateOptions OptionsFor(List<Served> version, List<List<Served>> chosen, List<Served> latest)
    {
        static bool Has(List<Served> version, string name) =>
            version.Exists(served => served.Shape.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

        bool IsHere(string name) =>
            name.Contains('.')
            || Has(version, name)
            || (version == latest && !chosen.Exists(other => Has(other, name)));

        return chosen.Contains(version)
            ? options with
            {
                ReadOnly = [.. options.ReadOnly.Where(IsHere)],
                Writable = [.. options.Writable.Where(IsHere)],
                AddMethods = [.. options.AddMethods.Where(IsHere)],
                Prefix = options.NewVersion is null ? options.Prefix : null,
            }
            : new() { Renamed = options.Renamed, HasNoRenames = options.HasNoRenames };
    }

    private static List<ResourceShape> Named(Run run, EntityChoice entities) =>
        [
            .. run
                .Options.Entities.Concat(
                    run.Options.ReadOnly.Concat(run.Options.Writable).Where(name => !name.Contains('.'))
                )
                .Except(run.Resources.Keys, StringComparer.OrdinalIgnoreCase)
                .Select(entities.Named),
        ];

    private ProtoFile First(List<ResourceShape> added, Func<ProtoFile> newFile)
    {
        ThrowIfAny();
        protos.Files.Add(
            added.Count > 0
                ? newFile()
                : throw new Refusal(
                    "No proto of the project has a service for an entity. Run: dotnet protohierarchy init ENTITY"
                )
        );
        return protos.Files[^1];
    }

    /// <summary>With one context asked for, the lock keeps what it has of the others.</summary>
    private void KeepUnseen()
    {
        var unseen = protos.Served.Except(_outcome.Levelled).Select(block => block.FullName).ToHashSet();
        foreach (var (key, entry) in survey.IsPartial ? locked.Before : [])
        {
            if (unseen.Contains(key) || (char.IsAsciiDigit(key[^1]) && unseen.Contains(key[..key.LastIndexOf('.')])))
            {
                locked.Now[key] = entry;
            }
        }
    }

    private void ThrowIfRefused()
    {
        string[] asked =
        [
            .. options.Excluded,
            .. options.Included,
            .. options.Renamed,
            .. options.ReadOnly,
            .. options.Writable,
        ];
        _outcome.Problems.AddRange(
            from name in asked.Except(_outcome.Matched)
            select $"{name} names nothing that the proto has or could have. Write it as Class.Property, with the class that declares it, or for a rename as Class.Old=New."
        );
        var breaks = _outcome.Breaks.Distinct().ToList();
        if (options.AcceptsBreaks)
        {
            _outcome.Changes.AddRange(breaks.Select(line => $"! {line}"));
        }
        else if (breaks.Count > 0)
        {
            _outcome.Problems.AddRange([
                "These changes break callers that work today:",
                .. breaks.Select(line => $"  {line}"),
                "Undo them, or give a required property an initial value. To go ahead, add: --accept-breaks",
            ]);
        }

        ThrowIfAny();
    }

    private void ThrowIfAny()
    {
        if (_outcome.Problems.Count > 0)
        {
            throw new Refusal(string.Join(Environment.NewLine, _outcome.Problems.Distinct()));
        }
    }
}
