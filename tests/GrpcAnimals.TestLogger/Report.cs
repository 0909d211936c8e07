using Microsoft.VisualStudio.TestPlatform.ObjectModel;

namespace GrpcAnimals.TestLogger;

/// <summary>Each failure in full, and then the skips, counted by their reason.</summary>
internal sealed class Report(bool showFailures)
{
    /// <summary>Starts the reason of a test that <c>.ci/with-installed</c> may be able to run.</summary>
    public const string Needs = "Needs ";

    private readonly List<TestResult> _failures = [];
    private readonly List<string> _skips = [];

    public void Add(TestResult result)
    {
        if (result.Outcome == TestOutcome.Failed && showFailures)
        {
            _failures.Add(result);
        }
        else if (result.Outcome == TestOutcome.Skipped)
        {
            _skips.Add(result.ErrorMessage ?? OutputOf(result));
        }
    }

    public void WriteTo(TextWriter writer)
    {
        foreach (var failure in _failures)
        {
            string?[] parts = [failure.ErrorMessage, failure.ErrorStackTrace, OutputOf(failure)];
            writer.WriteLine($"FAILED {failure.DisplayName}");
            writer.WriteLine(string.Join(writer.NewLine, parts.Where(part => !string.IsNullOrEmpty(part))));
            writer.WriteLine();
        }

        var needs = Count(_skips.Where(IsNeed).Select(reason => reason[Needs.Length..]));
        if (needs != "")
        {
            writer.WriteLine($"Skipped, since this run was not given: {needs}.");
            writer.WriteLine("This gives it all that is installed here: .ci/with-installed dotnet test");
        }

        var others = Count(_skips.Where(reason => !IsNeed(reason)));
        if (others != "")
        {
            writer.WriteLine($"Skipped: {others}.");
        }
    }

    private static bool IsNeed(string reason) => reason.StartsWith(Needs, StringComparison.Ordinal);

    private static string OutputOf(TestResult result) =>
        string.Concat(result.Messages.Select(message => message.Text)).Trim();

    private static string Count(IEnumerable<string> reasons) =>
        string.Join(
            ", ",
            reasons
                .CountBy(reason => reason.TrimEnd('.'))
                .OrderByDescending(reason => reason.Value)
                .ThenBy(reason => reason.Key, StringComparer.Ordinal)
                .Select(reason => $"{reason.Key} ({reason.Value})")
        );
}
