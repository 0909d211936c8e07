using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;

namespace ModelUtils;

/// <summary>Turns the behaviours on for a context.</summary>
public static class ModelUtilsOptions
{
    /// <summary>Applies the behaviours that the model configures, with times from <paramref name="clock"/>.</summary>
    public static DbContextOptionsBuilder UseModelUtils(this DbContextOptionsBuilder options, TimeProvider clock)
    {
        ((IDbContextOptionsBuilderInfrastructure)options).AddOrUpdateExtension(new ModelUtilsExtension(clock));
        return options;
    }
}
