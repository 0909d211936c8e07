using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;

namespace GrpcAnimals.Tests;

/// <summary>
/// The runtime optimises every compiled expression at once, and EF compiles several for each query that a test then runs
/// a few times. This makes them part of the tests' own module, whose code a debug build does not optimise. The runtime has
/// no setting for it. Where it lacks the field, the tests are only slower.
/// </summary>
internal static class QuickJit
{
    [ModuleInitializer]
    internal static void Apply() =>
        typeof(DynamicMethod)
            .GetField("s_anonymouslyHostedDynamicMethodsModule", BindingFlags.NonPublic | BindingFlags.Static)
            ?.SetValue(null, typeof(QuickJit).Module);
}
