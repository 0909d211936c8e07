using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.DependencyInjection;
using ModelUtils;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Exposure;
using ProtoHierarchy.Model.Keys;
using ProtoHierarchy.Model.Values;
using ProtoHierarchy.Setup;
using ProtoHierarchy.Storage;
using ProtoHierarchy.Storage.RequestIds;

namespace ProtoHierarchy.Tool.Entities;

/// <summary>Describes the entities of the application that this process is.</summary>
internal static class Surveyor
{
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Write(string path, string? contextName)
    {
        Survey survey;
        try
        {
            CheckVersion();
            survey = Take(Assembly.GetEntryAssembly()!, contextName);
        }
        catch (Exception error)
        {
            survey = new([], [])
            {
                Problem =
                    error is Refusal
                        ? error.Message
                        : $"The model could not be read: {error.GetBaseException().Message}",
            };
        }

        File.WriteAllText(path, JsonSerializer.Serialize(survey));
    }

    /// <param name="context">It has the entities.</param>
    /// <param name="registered">What the application says of some in code.</param>
    /// <param name="types">The application's classes, among which subclasses are looked for.</param>
    public static IEnumerable<ResourceShape> Describe(
        DbContext context,
        List<ResourceOptions>? registered = null,
        List<Type>? types = null
    ) =>
        from root in context.Model.GetEntityTypes()
        where
            root is { BaseType: null, HasSharedClrType: false }
            && !root.IsOwned()
            && root.FindPrimaryKey() is not null
            && root.ClrType != typeof(RecordedRequest)
        from own in (registered ?? [])
            .Where(options => options.EntityType == root.ClrType && options.ContextType.IsInstanceOfType(context))
            .Append(null)
        let options = own
            ?? new ResourceOptions(Google.Protobuf.WellKnownTypes.Empty.Descriptor, root.ClrType, context.GetType())
        let shape = new ClassDescriber(options, registered ?? []).OfEntity(root)
        let classes = root.GetDerivedTypesInclusive().ToList()
        let referrers = classes
            .SelectMany(type => type.GetDeclaredReferencingForeignKeys())
            .Where(key => !key.IsBaseLinking())
            .ToList()
        let changes = context.GetService<IDbContextOptions>().Extensions.OfType<IChangeOptions>().FirstOrDefault()
        select new ResourceShape(shape, context.GetType().Name)
        {
            Message = own?.Descriptor.FullName,
            Unmapped = UnmappedClasses.Of(root, context, types ?? []),
            Parents = [.. classes.SelectMany(ParentShape.Of)],
            IsIdentityUser = classes.Exists(type => IdentityUsers.Include(type.ClrType)),
            IsView = classes.TrueForAll(type =>
                type.GetTableName() is null && (type.GetViewName() ?? type.GetSqlQuery()) is not null
            ),
            CanChange = classes.Exists(type =>
                type.GetProperties().Any(column => !column.IsKey() && column != type.FindDiscriminatorProperty())
                || type.GetComplexProperties().Any()
                || type.GetSkipNavigations().Any()
                || type.GetNavigations().Any(link => link.ForeignKey.IsOwnership)
            ),
            CanReclassify = root.GetConcreteDerivedTypesInclusive().Count() > 1,
            HasSoftDelete = root.FindDeleteTime() is not null,
            HasRequestIds = root.Model.FindEntityType(typeof(RecordedRequest)) is not null,
            HasChangeLog = changes?.LogsChanges == true,
            HasRevisions = changes?.Revised.Contains(root.ClrType) == true,
            HasQueries = !options.Queries.IsEmpty,
            UniqueKeys =
            [
                .. UniqueField.KeysOf(root).Select(key => key.Columns.Select(column => column.Name).ToList()),
            ],
            UpsertBy = options.UpsertBy?.Name,
            CanBeForced = referrers.Exists(key =>
                !key.IsOwnership
                && !key.GetReferencingSkipNavigations().Any()
                && (!key.IsRequired || key.DeleteBehavior is DeleteBehavior.Cascade or DeleteBehavior.ClientCascade)
            ),
        };

    /// <summary>It must come before any code that touches the library's internals is compiled.</summary>
    private static void CheckVersion()
    {
        var (library, tool) = (
            typeof(ApiException).Assembly.GetName().Version!,
            typeof(Surveyor).Assembly.GetName().Version!
        );
        if (library != tool)
        {
            throw new Refusal(
                $"The project uses ProtoHierarchy {library.ToString(3)}, and this tool is {tool.ToString(3)}. Update the older one."
            );
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Survey Take(Assembly application, string? contextName)
    {
        var code = new ApplicationCode(application);
        var finder = new ContextFinder(application, code);
        var registered = finder.Services?.GetServices<ResourceOptions>().ToList() ?? [];
        var served = finder.Services?.GetServices<ContextSource>().Select(source => source.Type).ToList() ?? [];
        var scans = finder.Services?.GetServices<FoundMessages>().ToList() ?? [];
        var resources =
            from made in finder.Find(contextName, served)
            from resource in Describe(made.Context, registered, code.Types)
            select resource with
            {
                Context = made.Type.Name,
                FoundMessages =
                [
                    .. from scan in scans
                    from message in scan.Messages
                    where scan.Source.Type == made.Type && message.Name == resource.Name
                    select message.FullName,
                ],
            };
        return new(
            [.. resources],
            [
                .. code
                    .Services.Where(found => code.IsForeign(found.Service, found.Base))
                    .Select(found => found.Service.FullName),
            ]
        )
        {
            IsPartial = contextName is not null,
            ServedContexts = served.ConvertAll(type => type.Name),
            Overridden =
            [
                .. from found in code.Services
                from handlers in code.HandlersOf(found.Base)
                from method in found.Service.Methods
                where handlers.Overrides(method.Name, found.Base)
                select method.FullName,
            ],
        };
    }
}
