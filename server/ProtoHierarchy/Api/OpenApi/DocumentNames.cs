using System.Globalization;
using Google.Protobuf.Reflection;
using Humanizer;

namespace ProtoHierarchy.Api.OpenApi;

/// <summary>
/// Keeps apart the schemas, the operations or the tags of one document. The first that asks for a name has it, so a later
/// version of a proto changes none of an earlier one's.
/// </summary>
internal sealed class DocumentNames
{
    private readonly Dictionary<(object? Owner, string Wanted), string> _given = [];
    private readonly Dictionary<string, IDescriptor?> _takers = [];

    /// <summary>Sorts v2 before v10.</summary>
    public static IComparer<string> PackageOrder { get; } =
        StringComparer.Create(CultureInfo.InvariantCulture, CompareOptions.NumericOrdering);

    /// <summary>The name itself, or else with its owner's version, package or message in front.</summary>
    /// <param name="owner">The message, method or service that it stands for. Null for the library's own.</param>
    /// <param name="wanted">Its usual name.</param>
    public string Of(IDescriptor? owner, string wanted)
    {
        if (!_given.TryGetValue((owner, wanted), out var name))
        {
            var isOtherPackage = _takers.GetValueOrDefault(wanted)?.File.Package != owner?.File.Package;
            string?[] scopes = isOtherPackage
                ? ["", owner?.File.Package.Split('.')[^1], owner?.File.Package, owner?.FullName]
                : ["", owner?.Name, owner?.FullName];
            name = scopes
                .Select(scope => scope?.Replace('.', '_').Pascalize() + wanted)
                .Concat(Enumerable.Range(2, _takers.Count).Select(number => $"{wanted}{number}"))
                .First(free => _takers.TryAdd(free, owner));
            _given[(owner, wanted)] = name;
        }

        return name;
    }
}
