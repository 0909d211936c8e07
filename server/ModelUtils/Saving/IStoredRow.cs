using Microsoft.EntityFrameworkCore.Metadata;

namespace ModelUtils;

/// <summary>What the stamps need of a row that was read and is about to be updated.</summary>
internal interface IStoredRow
{
    object? OriginalOf(IProperty property);

    bool IsModified(IProperty property);

    /// <summary>Changes a property, so that the update writes it.</summary>
    void Set(IProperty property, object? value);
}
