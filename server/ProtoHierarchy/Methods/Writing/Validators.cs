using System.Collections.Concurrent;
using System.Reflection;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Model;
using ProtoHierarchy.Model.Members;
using ProtoHierarchy.Model.Rules;

namespace ProtoHierarchy.Methods.Writing;

/// <summary>Puts the rows of a write to the application's own validation: its rules, and another library's validators.</summary>
internal sealed class Validators
{
    private readonly ValidatorKind? _kind;
    private readonly Dictionary<ClassModel, Type[]> _services = [];
    private readonly ConcurrentDictionary<Type, List<INavigationBase>> _navigations = [];

    public Validators(IEnumerable<ResourceModel> resources, ValidatorKind? kind, IServiceProviderIsService registered)
    {
        _kind = kind;
        foreach (var resource in resources)
        {
            foreach (var type in resource.Classes)
            {
                var services = kind?.ServicesFor(type.ClrType, registered) ?? [];
                if (services.Length > 0 || resource.Options.Validates)
                {
                    _services[type] = services;
                }
            }
        }
    }

    /// <summary>What stops start-up, if anything: a kind that was asked for would check nothing.</summary>
    public string? Problem => _services.Values.Any(services => services.Length > 0) ? null : _kind?.IfNone;

    public bool Cover(ChangeSet changes) => _services.Count > 0 && changes.Rows.Exists(Covers);

    /// <summary>For rows that are tracked. It adds to the violations, and throws none.</summary>
    public async Task RunAsync(Session session, ChangeSet changes)
    {
        var (writes, navigations) = (changes.Rows.FindAll(Covers), new Navigations(session));
        session.Context.ChangeTracker.DetectChanges();
        await navigations.LoadParentsAsync(writes.Select(write => write.Entity));
        foreach (var write in writes)
        {
            var (type, found) = (write.Resource.ClassOf(write.Row), new FieldViolations());
            if (write.Resource.Options.Validates)
            {
                var rules = (await session.Access.RulesOfAsync(write.Resource))!;
                await LoadAsync(navigations, write, rules, [rules.GetType().GetMethod(nameof(IRules.ValidateAsync))!]);
                await rules.ValidateAsync(write.Change, found, session.Unit.CancellationToken);
            }

            foreach (var validator in _services[type].SelectMany(session.Services.GetServices))
            {
                await LoadAsync(navigations, write, validator!, validator!.GetType().GetConstructors());
                await _kind!.RunAsync(validator, write.Entity, found, session.Unit.CancellationToken);
            }

            changes.Validation.Add(found, PropertyPlaces.Of(write.Resource, write.Path!.Value, type));
        }

        navigations.TakeBack();
    }

    private bool Covers(RowWrite write) =>
        write.Path is not null && _services.ContainsKey(write.Resource.ClassOf(write.Row));

    /// <summary>A rule that an order has lines would otherwise find none in a stored one.</summary>
    private Task LoadAsync(Navigations navigations, RowWrite write, object validator, MethodBase[] code) =>
        write.Kind == WriteKind.Create
            ? Task.CompletedTask
            : navigations.LoadAsync(
                write.Entity,
                _navigations.GetOrAdd(validator.GetType(), _ =>
                    [.. code.SelectMany(method => NavigationsRead.By(method, write.Resource.Entity.Model)).Distinct()]
                )
            );
}
