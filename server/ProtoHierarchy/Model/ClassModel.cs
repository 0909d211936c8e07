using System.ComponentModel.DataAnnotations;
using System.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Querying;

namespace ProtoHierarchy.Model;

/// <summary>One class of a hierarchy, with its inherited and own columns.</summary>
internal sealed class ClassModel(FlatClass flat, IEntityType entity, IReadOnlyList<FieldModel> fields)
{
    public FlatClass Flat { get; } = flat;

    public IEntityType Entity { get; } = entity;

    public IReadOnlyList<FieldModel> Fields { get; } = fields;

    public IReadOnlyList<FieldModel> Writable { get; } = [.. fields.Where(field => !field.Flat.IsOutputOnly)];

    /// <summary>The rules on the class as a whole.</summary>
    public ValidationAttribute[] Rules { get; } = [.. entity.ClrType.GetCustomAttributes<ValidationAttribute>()];

    public string Name => Flat.Name;

    public object CreateEntity() => Activator.CreateInstance(Entity.ClrType, nonPublic: true)!;
}
