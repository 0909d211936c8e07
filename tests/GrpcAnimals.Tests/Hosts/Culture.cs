using System.Globalization;
using System.Runtime.CompilerServices;

namespace GrpcAnimals.Tests;

/// <summary>ANIMALS_TEST_CULTURE names a culture for the tests and the hosts in their process, which needs no system locale.</summary>
internal static class Culture
{
    [ModuleInitializer]
    internal static void Apply()
    {
        if (Environment.GetEnvironmentVariable("ANIMALS_TEST_CULTURE") is { Length: > 0 } name)
        {
            CultureInfo.DefaultThreadCurrentCulture = CultureInfo.DefaultThreadCurrentUICulture =
                CultureInfo.GetCultureInfo(name, predefinedOnly: true);
        }
    }
}
