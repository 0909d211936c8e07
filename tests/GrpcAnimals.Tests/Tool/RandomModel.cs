using System.Reflection;
using System.Reflection.Emit;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using ProtoHierarchy.Tool.Entities;

namespace GrpcAnimals.Tests;

/// <summary>Entity classes that change at random, emitted anew for each survey.</summary>
internal sealed class RandomModel(int seed)
{
    private static readonly string[] s_names = ["Note", "Total", "DueTime", "Kind", "IsPaid", "Line2", "Code", "Rank"];
    private static readonly string[] s_types =
    [
        "String",
        "Int32",
        "Int32?",
        "Int64",
        "Decimal",
        "DateTime?",
        "TimeSpan",
        "String[]",
        "Status",
        "Place",
        "Customer",
    ];

    private readonly Random _random = new(seed);
    private readonly List<string> _statuses = ["Open", "Closed"];
    private readonly List<Class> _classes =
    [
        new("Place", null, new() { ["City"] = "String" }),
        new("Customer", null, []),
        new("Payment", null, new() { ["State"] = "Status" }),
    ];
    private int _made;

    /// <summary>Makes one change, and gives what <c>--rename</c> must say of it.</summary>
    public string[] Change()
    {
        var type = Pick(_classes);
        var free = s_names
            .Except(_classes.Where(other => RootOf(other) == RootOf(type)).SelectMany(other => other.Properties.Keys))
            .ToList();
        var own = type.Properties.Keys.Where(name => name is not ("State" or "City")).ToList();
        switch (_random.Next(9))
        {
            case <= 2 when free.Count > 0:
                type.Properties[Pick(free)] = Pick(type.Name == "Place" ? s_types[..^2] : s_types);
                break;
            case 3 when own.Count > 0:
                type.Properties.Remove(Pick(own));
                break;
            case 4 when own.Count > 0 && Pick(own) is var old && old != "Kind":
                type.Properties.Remove(old, out var kept);
                type.Properties[$"Renamed{++_made}"] = kept!;
                return [$"{type.Name}.{old}=Renamed{_made}"];
            case 5 or 6 when RootOf(type).Name == "Payment" && Pick(["Card", "Cash", "Cheque", "Voucher"]) is var name:
                if (_classes.Find(other => other.Name == name) is not { } known)
                {
                    _classes.Add(new(name, type, []));
                }
                else if (_classes.TrueForAll(other => other.Base != known))
                {
                    _classes.Remove(known);
                }

                break;
            default:
                var status = Pick(["Closed", "Held", "Void", "Unspecified"]);
                if (!_statuses.Remove(status))
                {
                    _statuses.Insert(0, status);
                }

                break;
        }

        return [];
    }

    public Survey Survey()
    {
        var module = AssemblyBuilder
            .DefineDynamicAssembly(new("Emitted"), AssemblyBuilderAccess.Run)
            .DefineDynamicModule("Emitted");
        var status = module.DefineEnum("Status", TypeAttributes.Public, typeof(int));
        _statuses.ForEach(name => status.DefineLiteral(name, _statuses.IndexOf(name)));
        var types = new Dictionary<string, Type>
        {
            ["Status"] = status.CreateType(),
            ["Int32?"] = typeof(int?),
            ["DateTime?"] = typeof(DateTime?),
        };
        _classes.ForEach(type =>
            types[type.Name] = module.DefineType(
                type.Name,
                TypeAttributes.Public,
                type.Base is null ? null : types[type.Base.Name]
            )
        );
        foreach (var type in _classes)
        {
            foreach (
                var (name, held) in type.Base is null && type.Name != "Place"
                    ? type.Properties.Prepend(new("Id", "Int64"))
                    : type.Properties
            )
            {
                AddProperty(
                    (TypeBuilder)types[type.Name],
                    name,
                    types.GetValueOrDefault(held) ?? Type.GetType($"System.{held}")!
                );
            }
        }

        var options = new DbContextOptionsBuilder().UseSqlite().ReplaceService<IModelCacheKeyFactory, Uncached>();
        Scratch.AllowManyKinds(options);
        using var context = new Context(
            options.Options,
            _classes.ConvertAll(type => ((TypeBuilder)types[type.Name]).CreateType())
        );
        return new([.. Surveyor.Describe(context)], []);
    }

    private static Class RootOf(Class type) => type.Base is null ? type : RootOf(type.Base);

    private static void AddProperty(TypeBuilder owner, string name, Type type)
    {
        const MethodAttributes Accessor = MethodAttributes.Public | MethodAttributes.SpecialName;
        var (field, property) = (
            owner.DefineField($"_{name}", type, FieldAttributes.Private),
            owner.DefineProperty(name, PropertyAttributes.None, type, null)
        );
        var (get, set) = (
            owner.DefineMethod($"get_{name}", Accessor, type, []),
            owner.DefineMethod($"set_{name}", Accessor, null, [type])
        );
        foreach (
            var (method, loads, access) in new[]
            {
                (get, new[] { OpCodes.Ldarg_0 }, OpCodes.Ldfld),
                (set, [OpCodes.Ldarg_0, OpCodes.Ldarg_1], OpCodes.Stfld),
            }
        )
        {
            var code = method.GetILGenerator();
            Array.ForEach(loads, code.Emit);
            code.Emit(access, field);
            code.Emit(OpCodes.Ret);
        }

        property.SetGetMethod(get);
        property.SetSetMethod(set);
    }

    private T Pick<T>(IReadOnlyList<T> choices) => choices[_random.Next(choices.Count)];

    private sealed record Class(string Name, Class? Base, Dictionary<string, string> Properties);

    private sealed class Uncached : IModelCacheKeyFactory
    {
        public object Create(DbContext context, bool designTime) => (context.ContextId, designTime);
    }

    private sealed class Context(DbContextOptions options, List<Type> types) : DbContext(options)
    {
        protected override void OnModelCreating(ModelBuilder modelBuilder)
        {
            modelBuilder.Owned(types[0]);
            types[1..].ForEach(type => modelBuilder.Entity(type));
            foreach (var type in types[1..])
            {
                foreach (
                    var reference in type.GetProperties(
                            BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Public
                        )
                        .Where(property => property.PropertyType == types[1])
                )
                {
                    modelBuilder.Entity(type).HasOne(reference.Name).WithMany();
                }
            }
        }
    }
}
