using Microsoft.EntityFrameworkCore.Infrastructure;

namespace ProtoHierarchy.Storage;

/// <summary>What the package for changes puts into the options of a context that uses it.</summary>
internal interface IChangeOptions : IDbContextOptionsExtension
{
    bool LogsChanges { get; }

    /// <summary>The base classes whose revisions are kept.</summary>
    IReadOnlySet<Type> Revised { get; }

    /// <summary>Removes a few of the log's old entries, and says whether there may be more.</summary>
    Task<bool> ForgetSomeAsync(UnitOfWork work, DateTimeOffset now);
}
