using GrpcAnimals.TestLogger;
using Microsoft.VisualStudio.TestPlatform.ObjectModel;

namespace GrpcAnimals.Tests;

public class ReportTests
{
    [Fact]
    public void Skips_are_counted_by_their_reason() =>
        Assert.Equal(
            """
            Skipped, since this run was not given: a server (2), a package (1).
            This gives it all that is installed here: .ci/with-installed dotnet test
            Skipped: nginx is not installed (1).

            """,
            Print(
                Result(TestOutcome.Passed),
                Result(TestOutcome.Skipped, "Needs a package."),
                Result(TestOutcome.Skipped, "Needs a server."),
                Result(TestOutcome.Skipped, "nginx is not installed."),
                Result(TestOutcome.Skipped, "Needs a server.")
            )
        );

    [Fact]
    public void A_failure_is_printed_with_its_message_stack_and_output()
    {
        var failure = Result(TestOutcome.Failed, "Expected 1\nActual 2");
        failure.ErrorStackTrace = "   at Somewhere()";
        failure.Messages.Add(new(TestResultMessage.StandardOutCategory, "seed 7\n"));

        Assert.Equal("FAILED A test\nExpected 1\nActual 2\n   at Somewhere()\nseed 7\n\n", Print(failure));
    }

    [Fact]
    public void A_run_that_passes_whole_adds_nothing() => Assert.Equal("", Print(Result(TestOutcome.Passed)));

    private static TestResult Result(TestOutcome outcome, string? message = null) =>
        new(new TestCase())
        {
            DisplayName = "A test",
            Outcome = outcome,
            ErrorMessage = message,
        };

    private static string Print(params TestResult[] results)
    {
        var report = new Report(showFailures: true);
        Array.ForEach(results, report.Add);
        using var writer = new StringWriter { NewLine = "\n" };
        report.WriteTo(writer);
        return writer.ToString();
    }
}
