using System.Data.Common;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Update;
using Microsoft.Extensions.DependencyInjection;

namespace ProtoHierarchy.Storage;

/// <summary>A service of a context that records each of its saves, in the same transaction. A package supplies it.</summary>
internal interface ISaveLog
{
    /// <summary>Null unless the context has one.</summary>
    static ISaveLog? Of(DbContext context) => context.GetInfrastructure().GetService<ISaveLog>();

    /// <summary>Names the entities that cannot have changed since they were read. It is set during the library's own saves.</summary>
    void Trust(IEnumerable<EntityEntry> locked);

    /// <summary>Whether it must read what a save of this entry writes over.</summary>
    bool LacksEarlierValues(IUpdateEntry entry);

    /// <summary>Runs a save and records it, all or nothing.</summary>
    Task<int> SaveAsync(IList<IUpdateEntry> entries, Func<Task<int>> save, CancellationToken cancellationToken);

    /// <summary>For a save of plain rows that is yet to run, and that shares its transaction with others.</summary>
    ISaveRecord? Describe(IList<IUpdateEntry> entries);

    /// <summary>Says that an entity is about to take over the row of one of another class.</summary>
    void NoteClassChange(EntityEntry old, object next);
}

/// <summary>What is to be recorded of one save.</summary>
internal interface ISaveRecord
{
    /// <summary>Gives the keys that the database made, in the order of the entries.</summary>
    void SetKeys(object[] keys);

    /// <summary>Writes the records of a group that this is one of, and commits, in one round trip.</summary>
    Task CommitAsync(DbConnection connection, List<ISaveRecord> group, CancellationToken cancellationToken);
}
