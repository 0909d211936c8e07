using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy;

/// <summary>Lists the resources that a service serves.</summary>
public sealed class HierarchyBuilder
{
    private readonly IServiceCollection _services;

    internal HierarchyBuilder(IServiceCollection services) => _services = services;

    /// <summary>
    /// Pairs a message with an entity class and its subclasses, and registers a <see cref="Resource{TMessage}"/>
    /// for handlers to call. The class need not have subclasses.
    /// </summary>
    public HierarchyBuilder AddResource<TMessage, TEntity>(Action<ResourceBuilder<TEntity>>? configure = null)
        where TMessage : IMessage<TMessage>, new()
        where TEntity : class
    {
        var options = new ResourceOptions(new TMessage().Descriptor, typeof(TEntity));
        configure?.Invoke(new ResourceBuilder<TEntity>(options));
        _services.AddSingleton(options).AddSingleton(provider => new Resource<TMessage>(provider));
        return this;
    }
}
