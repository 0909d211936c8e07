using System.Diagnostics.CodeAnalysis;
using System.Runtime.Loader;
using ProtoHierarchy.Tool.Entities;

/// <summary>The runtime calls this in the application's own process, in place of its Main, where all its assemblies load as they do for it.</summary>
[SuppressMessage("Design", "CA1050", Justification = "The runtime looks for this name, in no namespace.")]
internal static class StartupHook
{
    /// <summary>Names the file that the survey is written to.</summary>
    public const string Variable = "PROTOHIERARCHY_SURVEY";

    public const string ContextVariable = "PROTOHIERARCHY_CONTEXT";

    public static void Initialize()
    {
        Environment.SetEnvironmentVariable("DOTNET_STARTUP_HOOKS", null);

        // The application may not refer to the library yet.
        var folder = Path.GetDirectoryName(typeof(StartupHook).Assembly.Location)!;
        AssemblyLoadContext.Default.Resolving += (context, name) =>
            Path.Combine(folder, $"{name.Name}.dll") is var path && File.Exists(path)
                ? context.LoadFromAssemblyPath(path)
                : null;
        Surveyor.Write(
            Environment.GetEnvironmentVariable(Variable)!,
            Environment.GetEnvironmentVariable(ContextVariable)
        );
        Environment.Exit(0);
    }
}
