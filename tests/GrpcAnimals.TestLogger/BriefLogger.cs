using Microsoft.VisualStudio.TestPlatform.ObjectModel;
using Microsoft.VisualStudio.TestPlatform.ObjectModel.Client;

namespace GrpcAnimals.TestLogger;

/// <summary>Prints the <see cref="Report"/> when the run ends. The stock logger lists every skip, or else no failure.</summary>
[FriendlyName("brief")]
[ExtensionUri("logger://GrpcAnimals/Brief")]
internal sealed class BriefLogger : ITestLoggerWithParameters
{
    public void Initialize(TestLoggerEvents events, string testRunDirectory) => Initialize(events, []);

    /// <summary>The parameter <c>terminal=true</c> says that MSBuild's terminal logger prints the failures.</summary>
    public void Initialize(TestLoggerEvents events, Dictionary<string, string?> parameters)
    {
        var report = new Report(showFailures: parameters.GetValueOrDefault("terminal") != "true");
        events.TestResult += (_, test) => report.Add(test.Result);
        events.TestRunComplete += (_, _) => report.WriteTo(Console.Out);
    }
}
