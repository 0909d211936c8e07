using System.Reflection;

namespace ProtoHierarchy.Model.Values;

/// <summary>Tells the application's code from the platform's.</summary>
internal static class Assemblies
{
    private static readonly string[] s_foreign =
    [
        "System",
        "Microsoft",
        "netstandard",
        "mscorlib",
        "Google",
        "Grpc",
        "Npgsql",
        "ProtoHierarchy",
        "ModelUtils",
    ];

    public static bool IsOwn(AssemblyName name) => !s_foreign.Contains(name.Name!.Split('.')[0]);

    public static IEnumerable<Type> TypesOf(Assembly assembly)
    {
        try
        {
            return assembly.GetTypes();
        }
        catch (ReflectionTypeLoadException error)
        {
            return error.Types.OfType<Type>();
        }
    }
}
