using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using Microsoft.EntityFrameworkCore.Metadata;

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

    private readonly Type[] _classes =
    [
        .. model.GetEntityTypes().Where(type => !type.IsPropertyBag).Select(type => type.ClrType),
    ];
    private readonly HashSet<MemberInfo> _reached = [];

    /// <summary>The entities whose rows it reads.</summary>
    public static IEntityType[] TypesOf(INavigationBase navigation) =>
        navigation is ISkipNavigation link
            ? [link.TargetEntityType, link.JoinEntityType]
            : [navigation.TargetEntityType];

    public static List<INavigationBase> By(PropertyInfo property, IModel model) => By(property.GetMethod!, model);

    public static List<INavigationBase> By(MethodBase method, IModel model)
    {
        var search = new NavigationsRead(model, method.Module);
        search.Reach(method);
        return
        [
            .. from type in model.GetEntityTypes()
            from navigation in type.GetDeclaredNavigations().Concat<INavigationBase>(type.GetDeclaredSkipNavigations())
            where
                navigation is not INavigation { ForeignKey.IsOwnership: true }
                && (search.Has(navigation.FieldInfo) || search.Has(navigation.PropertyInfo?.GetMethod))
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

    /// <summary>Follows calls within its own assembly and those of the entities: lambdas, expressions, iterators and overrides too.</summary>
    private void Reach(MemberInfo member)
    {
        if (
            !_reached.Add(member)
            || member is not MethodBase method
            || (method.Module != start && !_classes.Any(type => Holds(type, method.Module)))
        )
        {
            return;
        }

        var iterator = method.GetCustomAttribute<StateMachineAttribute>()?.StateMachineType.GetMethods(Declared);
        foreach (var next in UsedBy(method).Concat(iterator ?? []).Concat(OverridesOf(method)))
        {
            Reach(next);
        }
    }

    private static bool Holds(Type? type, Module module) =>
        type is not null && type != typeof(object) && (type.Module == module || Holds(type.BaseType, module));

    private IEnumerable<MethodInfo> OverridesOf(MethodBase method) =>
        _classes
            .Where(type => method.IsVirtual && type.IsAssignableTo(method.DeclaringType))
            .SelectMany(type => type.GetMethods(Declared & ~BindingFlags.DeclaredOnly))
            .Where(other => other.IsVirtual && other.Name == method.Name);
}
