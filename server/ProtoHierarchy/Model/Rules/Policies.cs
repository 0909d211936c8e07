namespace ProtoHierarchy.Model.Rules;

/// <summary>Tells what the application's policies would say if the caller used a resource's own method for this.</summary>
internal delegate ValueTask<Permission> Policies(ResourceModel resource, Right right);

internal enum Right
{
    Get,
    Create,
    Update,
    Delete,
}

internal enum Permission
{
    Allowed,

    Denied,

    /// <summary>The resource has methods, and none of this kind.</summary>
    NoMethod,

    /// <summary>It has none at all, and is only a message that others hold.</summary>
    NoService,
}
