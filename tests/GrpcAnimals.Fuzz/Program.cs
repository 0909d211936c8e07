using System.Text;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using ProtoHierarchy;
using ProtoHierarchy.Api.Rest;
using ProtoHierarchy.Errors;
using ProtoHierarchy.FlatJson;
using ProtoHierarchy.Methods.Filling;
using ProtoHierarchy.Methods.Requests;
using ProtoHierarchy.Model;
using ProtoHierarchy.Querying;
using ProtoHierarchy.Querying.Filtering;
using ProtoHierarchy.Storage;
using SharpFuzz;

// Instrumented code may run only once the fuzzer has begun, so the model is built on first use.
// The places have every type of field.
var places = new Lazy<ResourceModel>(() =>
    Places
        .PlacesApp.Build([], database => database.UseSqlite("Data Source=:memory:"))
        .Services.GetRequiredService<HierarchyModel>()
        .Resources.Single()
);
Fuzzer.OutOfProcess.Run(input =>
{
    using var bytes = new MemoryStream();
    input.CopyTo(bytes);
    try
    {
        (args[0] == "filter" ? (Action<ResourceModel, byte[]>)Filter : Json)(places.Value, bytes.ToArray());
    }
    catch (Exception error) when (error is FilterException or ApiException)
    {
        // A clean refusal. Any other exception is a finding.
    }
});

static void Filter(ResourceModel resource, byte[] bytes)
{
    var arguments = new QueryArguments();
    var condition = new FilterBinder(resource, new Dialect(Provider.Sqlite), arguments).Bind(
        FilterParser.Parse(Encoding.UTF8.GetString(bytes))
    );
    resource.Entity.All().Where(row => condition.Build(row, arguments.Captured()));
}

static void Json(ResourceModel resource, byte[] bytes)
{
    var filler = new EntityFiller([]);
    using var json = JsonBody.Parse(bytes);
    new FlatReader([]).Read(resource.Flat, json.RootElement, "", new Edit { ClassIsOptional = true });
    var message = resource.Flat.Read(json.RootElement, filler.Findings.Violations);
    var path = new FieldPath("", IsFlat: true);
    filler.Create(resource, new NewRows(message, List: null, path));
    if (filler.Findings.Violations.Count > 0)
    {
        // The refusal itself must be fit to send.
        Google.Protobuf.MessageExtensions.ToByteArray(ApiException.Of(filler.Findings.Violations).ToStatus());
        return;
    }

    var stored = resource.ToMessage(filler.Outermost[0], resource.Full);
    using var again = JsonBody.Parse(resource.Flat.ToUtf8(stored));
    filler.Create(
        resource,
        new NewRows(resource.Flat.Read(again.RootElement, filler.Findings.Violations), List: null, path)
    );
    if (filler.Findings.Violations.Count > 0 || !stored.Equals(resource.ToMessage(filler.Outermost[1], resource.Full)))
    {
        throw new InvalidOperationException("What was accepted does not survive being written and read again.");
    }
}
