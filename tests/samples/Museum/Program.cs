var builder = WebApplication.CreateBuilder(args);
builder.Services.AddDbContext<Museum.MuseumContext>(options => options.UseSqlite("Data Source=museum.db"));
builder.Services.AddProtoHierarchy<Museum.MuseumContext>().AddAllResources();

var app = builder.Build();
app.MapHierarchyServices();
app.MapProtoHierarchy();
app.MapHierarchyBrowser();
using (var scope = app.Services.CreateScope())
{
    scope.ServiceProvider.GetRequiredService<Museum.MuseumContext>().Database.EnsureCreated();
}

app.Run();
