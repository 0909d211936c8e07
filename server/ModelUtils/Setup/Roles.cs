using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Metadata.Builders;

namespace ModelUtils;

/// <summary>The annotations that say what a property is for. Their values are literals, as migrations need.</summary>
internal static class Roles
{
    public const string Enabled = "ModelUtils:Enabled";
    public const string Created = "ModelUtils:Created";
    public const string Modified = "ModelUtils:Modified";
    public const string Deleted = "ModelUtils:Deleted";
    public const string Etag = "ModelUtils:Etag";
    public const string Monitors = "ModelUtils:Monitors";
    public const string MonitorsEntering = "ModelUtils:MonitorsEntering";
    public const string ExcerptOf = "ModelUtils:ExcerptOf";
    public const string HasMore = "ModelUtils:HasMore";
    public const string Marker = "ModelUtils:Marker";
    public const string Paragraphs = "ModelUtils:Paragraphs";

    public static bool Is(this IReadOnlyProperty property, string role) => property.FindAnnotation(role) is not null;

    public static PropertyBuilder HasRole(this PropertyBuilder property, string role, object? value = null)
    {
        if (property.Metadata.DeclaringType.Model.FindAnnotation(Enabled) is null)
        {
            throw new InvalidOperationException(
                $"{property.Metadata.Name} is configured for ModelUtils, which this context does not use. "
                    + "Call UseModelUtils on the context's options."
            );
        }

        return property.HasAnnotation(role, value ?? true);
    }
}
