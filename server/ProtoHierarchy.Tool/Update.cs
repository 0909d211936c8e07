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
        var run = Leveller.Level(protos, survey, Options, settings.NewFile);
        var texts = protos.Render().Concat(settings.Created is null ? [] : settings.Changes()).ToList();
        if (OnlyChecks && (texts.Count > 0 || run.Doubts.Count > 0))
        {
            string[] behind =
            [
                "The proto is behind the entities:",
                .. run.Changes,
                "Run: dotnet protohierarchy update",
            ];
            throw new Refusal(string.Join(Environment.NewLine, [.. texts.Count > 0 ? behind : [], .. DoubtsOf(run)]));
        }

        using (var changes = new FileChanges())
        {
            texts.ForEach(text => changes.Write(text.Key, text.Value));
            if (settings.Created is not null)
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

        Report(run, survey, texts.ConvertAll(text => Path.GetRelativePath(Environment.CurrentDirectory, text.Key)));
    }

    private static IEnumerable<string> DoubtsOf(Run run)
    {
        var remedies = string.Join(' ', run.Doubts.Values.OfType<string>().Distinct());
        return run
            .Doubts.Keys.Select(doubt => $"Warning: {doubt}")
            .Concat(remedies.Length == 0 ? [] : [$"To close all these: dotnet protohierarchy update {remedies}"]);
    }

    private void Report(Run run, Survey survey, List<string> files)
    {
        run.Changes.ForEach(Out.WriteLine);
        Out.WriteLine(
            files.Count == 0 ? "The proto is level with the entities." : $"Wrote {string.Join(", ", files)}."
        );
        run.Warnings.ForEach(warning => Out.WriteLine($"Warning: {warning}"));
        DoubtsOf(run).ToList().ForEach(Out.WriteLine);
        if (run.Notes.Count > 0)
        {
            Out.WriteLine(
                $"Left out by a reserved name: {string.Join(", ", run.Notes.Distinct())}. To serve one, add --include and its name."
            );
        }

        var contexts = run
            .Resources.Values.Select(resource => resource.Shape.Context)
            .Distinct()
            .Except(survey.ServedContexts)
            .ToList();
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
