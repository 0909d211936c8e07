using Microsoft.Extensions.DependencyInjection;

namespace GrpcAnimals.Client;

/// <summary>Registers the client.</summary>
public static class AnimalsClientServices
{
    /// <summary>Registers one <see cref="AnimalsClient"/>, and each of its two generated clients.</summary>
    public static IServiceCollection AddAnimalsClient(
        this IServiceCollection services,
        Action<AnimalsClientOptions>? configure = null
    )
    {
        var options = new AnimalsClientOptions();
        configure?.Invoke(options);
        return services
            .AddSingleton(_ => new AnimalsClient(options))
            .AddSingleton(provider => provider.GetRequiredService<AnimalsClient>().Animals)
            .AddSingleton(provider => provider.GetRequiredService<AnimalsClient>().Shelters);
    }
}
