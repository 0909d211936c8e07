using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.Logging;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Fields;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Recognises the writes that are some reads and then one save, with no lock before it and nothing to check or read after.</summary>
internal static partial class SingleSaves
{
    /// <summary>Null if a create is one save, unless it has a request id, which is a second.</summary>
    public static string? ObstacleToCreate(ResourceModel resource) =>
        FindObstacle(resource) ?? (resource.HasGivenIds ? "the caller gives the id" : null);

    public static string? ObstacleToUpdate(ResourceModel resource) =>
        FindObstacle(resource) ?? (resource.Etag is null ? "the row has no etag, and so is locked" : null);

    public static void LogObstacles(ResourceModel resource, ILogger logger)
    {
        if (ObstacleToCreate(resource) is { } toCreate)
        {
            LogObstacle(logger, "A create", resource.Name, toCreate);
        }

        if (ObstacleToUpdate(resource) is { } toUpdate)
        {
            LogObstacle(logger, "An update", resource.Name, toUpdate);
        }
    }

    [LoggerMessage(LogLevel.Debug, "{Write} of {Resource} is more than one save, because {Obstacle}.")]
    private static partial void LogObstacle(ILogger logger, string write, string resource, string obstacle);

    private static string? FindObstacle(ResourceModel resource) =>
        resource switch
        {
            { Options.Rules: not null } => "it has rules",
            { Relations: [var nested, ..] } => $"its message has the nested field {nested.Flat.Name}",
            { Nests: true } => "a field is read from related rows",
            { Reads.ChangedByStore: { } changed } => $"{changed} must be read back",
            { Key.Columns: not [_] } => "its key has several columns",
            _ when resource.Classes.Any(type => type.ValidatedWith.Count > 0) => "its validation reads related rows",
            _ when resource.References.Any(reference => reference.Own.Columns is not [_]) =>
                "a foreign key has several columns",
            _ => resource.Fields.FirstOrDefault(field => !IsPlain(field)) is { } odd
                ? $"{odd.Name} is generated, or is not one value in one column"
                : null,
        };

    private static bool IsPlain(FieldModel field) =>
        field is ScalarField or EtagField
        && field.Member.Column is { } column
        && (column.ValueGenerated == ValueGenerated.Never || column.IsPrimaryKey());
}
