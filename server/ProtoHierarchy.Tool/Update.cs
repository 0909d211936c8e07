using ProtoHierarchy.Tool.Entities;
using ProtoHierarchy.Tool.Projects;
using ProtoHierarchy.Tool.Protos;

namespace ProtoHierarchy.Tool;

/// <summary>One run of <c>init</c> or <c>update</c>. It changes all the files that it must, or none.</summary>
internal sealed record Update(string Place, UpdateOptions Options, TextWriter Out)
{
    public string? Context { get; init; }

    public bool SkipsBuild { get; init; }

    /// <summary>Whether to change nothing, and fail if something would.</summary>
    public bool OnlyChecks { get; init; }

    public bool PrintsLines { get; init; }

    public async Task RunAsync(CancellationToken cancellationToken)
    {
        var project = await Project.BuildAsync(
            Project.Locate(Place),
            SkipsBuild,
            "The project does not build",
            cancellationToken
        );
        var survey = await project.SurveyAsync(Context, cancellationToken);
        var protos = new ProtoSet(
            await project.Protoc.ReadAsync(project.Protos, cancellationToken),
            survey.ForeignServices
        );
        var settings = new ProjectSettings(project);
        var lockPath = Path.Combine(project.Folder, ProtoLock.FileName);
        var locked = new ProtoLock(File.Exists(lockPath) ? FileChanges.Read(lockPath).TrimStart('\uFEFF') : null);
        var outcome = new Leveller(protos, survey, Options, locked).Level(settings.NewFile);
        var texts = TextsOf(protos, outcome, settings, project.Path);
        if (locked.Render() is { } text)
        {
            texts.Add(new(lockPath, text));
        }

        if (OnlyChecks)
        {
            Check(outcome, [.. texts.Select(changed => Path.GetFileName(changed.Key)).Distinct()]);
        }

        using (var changes = new FileChanges())
        {
            texts.ForEach(text => changes.Write(text.Key, text.Value));
            if (settings.Created is not null || outcome.Copy is not null || Options.Removed.Length > 0)
            {
                await Project.BuildAsync(
                    project.Path,
                    skipsBuild: false,
                    "The project would not build with the proto",
                    cancellationToken
                );
            }
            else if (texts.Count > 0)
            {
                await project.Protoc.ReadAsync(project.Protos, cancellationToken);
            }

            changes.Keep();
        }

        Report(outcome, survey, texts.ConvertAll(text => Path.GetRelativePath(Environment.CurrentDirectory, text.Key)));
    }

    private static List<KeyValuePair<string, string>> TextsOf(
        ProtoSet protos,
        Outcome outcome,
        ProjectSettings settings,
        string project
    )
    {
        var texts = protos.Render();
        if (outcome.Copy?.Render(texts) is { } copies)
        {
            copies.ForEach(copy => texts[copy.Path] = copy.Text);
            texts[project] = settings.With(copies.Select(copy => (copy.Path, copy.Root)));
        }

        return [.. texts, .. settings.Created is null ? [] : settings.Changes()];
    }

    private static void Check(Outcome outcome, List<string> files)
    {
        string[] behind =
        [
            $"{string.Join(" and ", files)} {(files.Count == 1 ? "is" : "are")} behind the entities.",
            .. outcome.Changes,
            "Run: dotnet protohierarchy update",
        ];
        if (files.Count + outcome.Doubts.Count + outcome.Obstacles.Count > 0)
        {
            throw new Refusal(
                string.Join(Environment.NewLine, [.. files.Count > 0 ? behind : [], .. DoubtsOf(outcome)])
            );
        }
    }

    /// <summary>The warnings that fail a check.</summary>
    private static IEnumerable<string> DoubtsOf(Outcome outcome)
    {
        var remedies = string.Join(' ', outcome.Doubts.Values.OfType<string>().Distinct());
        return outcome
            .Obstacles.Select(obstacle => $"{obstacle} Until then the application does not start.")
            .Concat(outcome.Doubts.Keys)
            .Select(doubt => $"Warning: {doubt}")
            .Concat(remedies.Length == 0 ? [] : [$"To close all these: dotnet protohierarchy update {remedies}"]);
    }

    private void Report(Outcome outcome, Survey survey, List<string> files)
    {
        outcome.Changes.ForEach(Out.WriteLine);
        Out.WriteLine(
            files.Count == 0 ? "The proto is level with the entities." : $"Wrote {string.Join(", ", files)}."
        );
        outcome.Warnings.Distinct().ToList().ForEach(warning => Out.WriteLine($"Warning: {warning}"));
        DoubtsOf(outcome).ToList().ForEach(Out.WriteLine);
        if (outcome.Notes.Count > 0)
        {
            Out.WriteLine(
                $"Left out by a reserved name: {string.Join(", ", outcome.Notes.Distinct())}. To serve one, add --include and its name."
            );
        }

        var contexts = outcome.Contexts.Except(survey.ServedContexts).ToList();
        if (PrintsLines && contexts.Count > 0)
        {
            Out.WriteLine(
                $"""

                Add these to Program.cs, with "using ProtoHierarchy;" at its top:

                {string.Join(
                    Environment.NewLine,
                    contexts.Select(context => $"  builder.Services.AddProtoHierarchy<{context}>().AddAllResources();")
                )}
                  app.MapHierarchyServices().RequireAuthorization();
                  app.MapProtoHierarchy();

                .AllowAnonymous() in place of .RequireAuthorization() opens them to anyone, as for a first try.
                For a page that browses and edits them, add app.MapHierarchyBrowser() too.
                """
            );
        }
    }
}
