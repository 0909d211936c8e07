using System.Text;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Errors;
using ProtoHierarchy.FlatJson;
using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Methods.Writing;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Querying.Filtering;
using ProtoHierarchy.Storage;
using SharpFuzz;

// Instrumented code may run only once the fuzzer has begun, so the model is built on first use.
// The places have every type of field.
var places = new Lazy<IServiceProvider>(() =>
    Places.PlacesApp.Build([], database => database.UseSqlite("Data Source=:memory:")).Services
);
Fuzzer.OutOfProcess.Run(input =>
{
    using var bytes = new MemoryStream();
    input.CopyTo(bytes);
    try
    {
        (args[0] == "filter" ? (Action<ResourceModel, byte[]>)Filter : Json)(
            places.Value.GetRequiredService<HierarchyModel>().Resources.Single(),
            bytes.ToArray()
        );
    }
    catch (Exception error) when (error is FilterException or ApiException)
    {
        // A clean refusal. Any other exception is a finding.
    }
});

void Filter(ResourceModel resource, byte[] bytes)
{
    var arguments = new QueryArguments();
    var dialect = new Dialect(places.Value.GetRequiredService<Stores>().All.Single().Database, zone: null);
    var condition = new FilterBinder(resource, dialect, SearchedFields.Of(resource, dialect), arguments).Bind(
        FilterParser.Parse(Encoding.UTF8.GetString(bytes))
    );
    resource.Entity.All().Where(row => condition.Build(row, arguments.Captured()));
}

void Json(ResourceModel resource, byte[] bytes)
{
    var changes = new ChangeSet(new([], places.Value));
    var (filler, violations) = (new EntityFiller(changes), changes.Validation.Violations);
    using var json = JsonBody.Parse(bytes);
    new FlatReader([]).Read(resource.Flat, json.RootElement, "", new Edit { ClassIsOptional = true });
    var message = resource.Flat.Read(json.RootElement, violations);
    var path = new FieldPath("", IsFlat: true);
    filler.Create(resource, new NewRows(message, List: null, path));
    if (violations.Count > 0)
    {
        // The refusal itself must be fit to send.
        Google.Protobuf.MessageExtensions.ToByteArray(ApiException.Of(violations).ToStatus());
        return;
    }

    var stored = resource.ToMessage(changes.Rows[0].Row, resource.Full.Shows);
    using var again = JsonBody.Parse(resource.Flat.ToUtf8(stored));
    filler.Create(resource, new NewRows(resource.Flat.Read(again.RootElement, violations), List: null, path));
    if (violations.Count > 0 || !stored.Equals(resource.ToMessage(changes.Rows[1].Row, resource.Full.Shows)))
    {
        throw new InvalidOperationException("What was accepted does not survive being written and read again.");
    }
}
