using System.Collections.Concurrent;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore.Metadata;
using ProtoHierarchy.Model.Values;

namespace ProtoHierarchy.Model.Members;

/// <summary>
/// Finds the navigations that a computed property, a validator or an action reads, from its code. Without them a total of its
/// lines would be a silent zero.
/// </summary>
internal sealed class NavigationsRead(IModel model, Module start)
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly Dictionary<short, OpCode> s_operations = typeof(OpCodes)
        .GetFields()
        .Select(field => (OpCode)field.GetValue(null)!)
        .ToDictionary(operation => operation.Value);

    private static readonly ConditionalWeakTable<
        IModel,
        ConcurrentDictionary<MethodBase, List<INavigationBase>>
    > s_found = [];

    private readonly HashSet<MemberInfo> _reached = [];

    /// <summary>The entities that it gives to a delegate, whose code cannot be known.</summary>
    private readonly HashSet<IEntityType> _handedOver = [];

    /// <summary>Its own assembly, those of the entities, and the application's that know those.</summary>
    private HashSet<Assembly> Own => field ??= FindOwn();

    private Type[] OwnTypes => field ??= [.. Own.SelectMany(Assemblies.TypesOf)];

    /// <summary>The entities whose rows it reads.</summary>
    public static IEntityType[] TypesOf(INavigationBase navigation) =>
        navigation is ISkipNavigation link
            ? [link.TargetEntityType, link.JoinEntityType]
            : [navigation.TargetEntityType];

    public static List<INavigationBase> By(PropertyInfo property, IModel model) => By(property.GetMethod!, model);

    public static List<INavigationBase> By(MethodBase method, IModel model) =>
        s_found.GetOrCreateValue(model).GetOrAdd(method, Find, model);

    private static List<INavigationBase> Find(MethodBase method, IModel model)
    {
        var search = new NavigationsRead(model, method.Module);
        search.Reach(method);
        return
        [
            .. from type in model.GetEntityTypes()
            from navigation in type.GetDeclaredNavigations().Concat<INavigationBase>(type.GetDeclaredSkipNavigations())
            where
                navigation is not INavigation { ForeignKey.IsOwnership: true }
                && (
                    search.Has(navigation.FieldInfo)
                    || search.Has(navigation.PropertyInfo?.GetMethod)
                    || (search._handedOver.Contains(type) && !navigation.IsShadowProperty())
                )
            select navigation,
        ];
    }

    private static IEnumerable<MemberInfo> UsedBy(MethodBase method)
    {
        var code = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        for (var offset = 0; offset < code.Length; )
        {
            var operation = s_operations[code[offset] == 0xFE ? (short)(0xFE00 | code[offset + 1]) : code[offset]];
            offset += operation.Size;
            if (operation.OperandType is OperandType.InlineMethod or OperandType.InlineField or OperandType.InlineTok)
            {
                yield return method.Module.ResolveMember(
                    BitConverter.ToInt32(code, offset),
                    method.DeclaringType?.GetGenericArguments(),
                    method.IsGenericMethod ? method.GetGenericArguments() : null
                )!;
            }

            offset += operation.OperandType switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 * (1 + BitConverter.ToInt32(code, offset)),
                _ => 4,
            };
        }
    }

    private bool Has(MemberInfo? member) => member is not null && _reached.Any(member.HasSameMetadataDefinitionAs);

    /// <summary>Follows calls within the application: lambdas, expressions, iterators, overrides and implementations too.</summary>
    private void Reach(MemberInfo member)
    {
        if (!_reached.Add(member) || member is not MethodBase method)
        {
            return;
        }

        var given = method.GetParameters().SelectMany(parameter => EntitiesIn(parameter.ParameterType)).ToList();
        if (method.DeclaringType?.IsSubclassOf(typeof(Delegate)) == true)
        {
            given.ForEach(HandOver);
            return;
        }

        var isOwn = Own.Contains(method.Module.Assembly);
        var iterator = method.GetCustomAttribute<StateMachineAttribute>()?.StateMachineType.GetMethods(Declared);
        var code = isOwn ? UsedBy(method).Concat(iterator ?? []) : [];
        foreach (var next in code.Concat(isOwn || given.Count > 0 ? OverridesOf(method) : []))
        {
            Reach(next);
        }
    }

    private IEnumerable<IEntityType> EntitiesIn(Type parameter) =>
        (Sequences.ItemOf(parameter) ?? parameter) is var type && type != typeof(object)
            ? model.GetEntityTypes().Where(entity => !entity.IsPropertyBag && entity.ClrType.IsAssignableTo(type))
            : [];

    /// <summary>All its navigations count as read, and all those of its dependents.</summary>
    private void HandOver(IEntityType type)
    {
        if (_handedOver.Add(type))
        {
            _handedOver.UnionWith(type.GetAllBaseTypes());
            foreach (var down in type.GetNavigations().Where(navigation => !navigation.IsOnDependent))
            {
                down.TargetEntityType.GetDerivedTypesInclusive().ToList().ForEach(HandOver);
            }
        }
    }

    private HashSet<Assembly> FindOwn()
    {
        var entities = model
            .GetEntityTypes()
            .Where(type => !type.IsPropertyBag)
            .SelectMany(type => AssembliesOf(type.ClrType))
            .ToHashSet();
        var names = entities.Select(own => own.GetName()).Where(Assemblies.IsOwn).Select(own => own.Name).ToHashSet();
        var users = AppDomain
            .CurrentDomain.GetAssemblies()
            .Where(other => !other.IsDynamic && other.GetReferencedAssemblies().Any(used => names.Contains(used.Name)));
        return [start.Assembly, .. entities, .. users];
    }

    private static IEnumerable<Assembly> AssembliesOf(Type? type) =>
        type is null || type.Assembly == typeof(object).Assembly
            ? []
            : AssembliesOf(type.BaseType).Prepend(type.Assembly);

    private IEnumerable<MethodInfo> OverridesOf(MethodBase method) =>
        (method.IsVirtual ? OwnTypes : [])
            .Where(type => type.IsAssignableTo(method.DeclaringType))
            .SelectMany(type => type.GetMethods(Declared & ~BindingFlags.DeclaredOnly))
            .Where(other => other.IsVirtual && other.Name.Split('.')[^1] == method.Name);
}
