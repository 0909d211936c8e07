using System.Reflection;
using System.Reflection.Emit;
using Microsoft.EntityFrameworkCore.Diagnostics;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using ModelUtils;
using ProtoHierarchy.Model.Rules;
using ProtoHierarchy.Storage.Running;
using ProtoHierarchy.Storage.Times;

namespace ProtoHierarchy.Storage.Shortcuts;

/// <summary>
/// Recognises a context that is only a model and a connection string. No code of the application's runs in it, so it
/// cannot tell one caller from another, and nothing sees how its commands are made.
/// </summary>
internal static class PlainContext
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly Type[] s_harmlessServices =
    [
        typeof(IModelCustomizer),
        typeof(CommandOrder),
        typeof(TimeQueries),
    ];

    public static IEnumerable<IInterceptor> InterceptorsOf(DbContext context) =>
        CoreOptionsOf(context).Interceptors ?? [];

    /// <summary>Whether it could choose or set up its connection for each caller.</summary>
    public static bool CanTellDatabaseOfCaller(DbContext context) =>
        context.GetType().GetConstructors().Any(constructor => constructor.GetParameters().Length > 1)
        || InterceptorsOf(context)
            .Any(interceptor =>
                interceptor is IDbConnectionInterceptor or IDbCommandInterceptor or IDbTransactionInterceptor
            );

    /// <summary>What makes it more than plain, or null.</summary>
    public static string? FindDifference(DbContext context) =>
        FindInClass(context.GetType()) ?? FindInOptions(context) ?? FindInModel(context.Model);

    private static CoreOptionsExtension CoreOptionsOf(DbContext context) =>
        context.GetService<IDbContextOptions>().FindExtension<CoreOptionsExtension>() ?? new();

    private static string? FindInClass(Type type)
    {
        if (type == typeof(DbContext))
        {
            return null;
        }

        if (type.GetConstructors(Declared) is not [var constructor] || !OnlyPassesOptions(constructor))
        {
            return "its constructor does more than pass its options on";
        }

        var overridden = type.GetMethods(Declared)
            .FirstOrDefault(method =>
                method.GetBaseDefinition().DeclaringType == typeof(DbContext)
                && method.Name is not ("OnModelCreating" or "ConfigureConventions")
            );
        return overridden is null ? FindInClass(type.BaseType!) : $"it overrides {overridden.Name}";
    }

    /// <summary>
    /// A constructor could subscribe to SavingChanges or read an ambient caller, and neither shows from outside. So
    /// its code may only set fields to null and call its base's.
    /// </summary>
    private static bool OnlyPassesOptions(ConstructorInfo constructor)
    {
        const int Operand = 4;
        OpCode[] simple = [OpCodes.Nop, OpCodes.Ldarg_0, OpCodes.Ldarg_1, OpCodes.Ldnull, OpCodes.Ret];
        var code = constructor.GetMethodBody()?.GetILAsByteArray() ?? [];
        var calls = 0;
        for (var offset = 0; offset < code.Length; offset++)
        {
            var operation = code[offset];
            if (operation == OpCodes.Call.Value || operation == OpCodes.Stfld.Value)
            {
                calls += operation == OpCodes.Call.Value ? 1 : 0;
                offset += Operand;
            }
            else if (!simple.Any(known => known.Value == operation))
            {
                return false;
            }
        }

        return calls == 1
            && constructor.GetParameters() is [var options]
            && options.ParameterType.IsAssignableTo(typeof(DbContextOptions));
    }

    /// <summary>A guest's options may differ for each request, so this runs for each of its writes.</summary>
    public static string? FindInOptions(DbContext context)
    {
        foreach (var extension in context.GetService<IDbContextOptions>().Extensions)
        {
            var addition = extension switch
            {
                CoreOptionsExtension core => FindAddition(core),
                RelationalOptionsExtension { Info.IsDatabaseProvider: true } => null,
                _ when IsOurs(extension) => null,
                _ => extension.GetType(),
            };
            if (addition is not null)
            {
                return $"its options add {addition.Name}";
            }

            if (
                extension
                is CoreOptionsExtension { InternalServiceProvider: not null }
                    or RelationalOptionsExtension
                    and not { Connection: null, ExecutionStrategyFactory: null }
            )
            {
                return "its options hold a connection, an execution strategy or a service provider";
            }
        }

        return null;
    }

    private static bool IsOurs(object added) =>
        added == CommitWatcher.Instance || added.GetType().Assembly == typeof(SoftDelete).Assembly;

    private static Type? FindAddition(CoreOptionsExtension core) =>
        (
            core.Interceptors?.FirstOrDefault(added => !IsOurs(added))
            ?? core.SingletonInterceptors?.FirstOrDefault(added => !IsOurs(added))
        )?.GetType()
        ?? core.ReplacedServices?.FirstOrDefault(replaced =>
            !s_harmlessServices.Contains(replaced.Key.Item1) && !s_harmlessServices.Contains(replaced.Value)
        ).Value;

    private static string? FindInModel(IModel model) =>
        model
            .GetEntityTypes()
            .FirstOrDefault(type =>
                type.HasOwnFilter()
                || type.GetServiceProperties().Any()
                || type.GetProperties()
                    .Any(property =>
                        property.GetValueGeneratorFactory() is not null && property != type.FindDiscriminatorProperty()
                    )
            )
            is { } entity
            ? $"{entity.ShortName()} has a query filter, a value generator or an injected service"
            : null;
}
