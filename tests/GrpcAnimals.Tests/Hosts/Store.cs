using System.Reflection;
using Xunit.Sdk;

namespace GrpcAnimals.Tests;

public enum Store
{
    Sqlite,
    Memory,
    Postgres,
}

/// <summary>Runs a theory on each of these stores, or on all if none is named.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class StoresAttribute(params Store[] stores) : DataAttribute
{
    public override IEnumerable<object[]> GetData(MethodInfo testMethod) =>
        (stores.Length == 0 ? Enum.GetValues<Store>() : stores).Select(store => new object[] { store });
}
