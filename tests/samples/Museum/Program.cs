var builder = WebApplication.CreateBuilder(args);
builder.Services.AddDbContext<Museum.MuseumContext>(options => options.UseSqlite("Data Source=museum.db"));
builder
    .Services.AddProtoHierarchy<Museum.MuseumContext>()
    .AddResource<Museum.V1.Maker, Museum.Maker>(makers => makers.Etag(maker => maker.Version))
    .AddResource<Museum.V1.Loan, Museum.Loan>(loans => loans.Etag(loan => loan.Version))
    .AddAllResources();

var app = builder.Build();
app.MapHierarchyServices().AllowAnonymous();
app.MapProtoHierarchy();
app.MapHierarchyBrowser();
using (var scope = app.Services.CreateScope())
{
    scope.ServiceProvider.GetRequiredService<Museum.MuseumContext>().Database.EnsureCreated();
}

app.Run();
