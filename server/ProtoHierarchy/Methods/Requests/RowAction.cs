using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Members;

namespace ProtoHierarchy.Methods.Requests;

/// <summary>What a handler does to a row.</summary>
/// <param name="Class">The class of the rows that it is for.</param>
/// <param name="Code">The handler's own lambda or method.</param>
/// <param name="RunAsync">Calls that.</param>
internal sealed record RowAction(Type Class, MethodInfo Code, Func<object, Task> RunAsync)
{
    private static readonly ConditionalWeakTable<
        ResourceModel,
        ConcurrentDictionary<MethodInfo, List<INavigationBase>>
    > s_read = [];

    public List<INavigationBase> NavigationsIn(ResourceModel resource) =>
        s_read.GetOrCreateValue(resource).GetOrAdd(Code, NavigationsRead.By, resource.Entity.Model);
}
