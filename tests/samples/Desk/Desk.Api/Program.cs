using Desk.Api;
using Desk.Data;
using Desk.Domain;
using FluentValidation;
using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.AspNetCore.Identity;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy;
using V1 = Desk.Api.V1;

var builder = WebApplication.CreateBuilder(args);
builder.Services.AddHttpContextAccessor().AddScoped<Caller>();
builder.Services.AddDbContext<DeskContext>(options =>
    options.UseSqlite(builder.Configuration.GetConnectionString("Desk")).UseChangeLog().UseRevisions<Ticket>()
);

builder.Services.AddIdentityCore<User>().AddSignInManager().AddEntityFrameworkStores<DeskContext>();
builder
    .Services.AddAuthentication("either")
    .AddPolicyScheme("either", null, either =>
        either.ForwardDefaultSelector = http =>
            http.Request.Headers.Authorization.Count > 0 ? "Bearer" : IdentityConstants.ApplicationScheme
    )
    .AddJwtBearer()
    .AddIdentityCookies();
builder
    .Services.AddAuthorizationBuilder()
    .AddPolicy("member", policy => policy.RequireClaim("tenant"))
    .AddPolicy("staff", policy => policy.RequireRole("staff"));

builder.Services.AddValidatorsFromAssemblyContaining<BugValidator>();
builder
    .Services.AddProtoHierarchy<DeskContext>()
    .AddResource<V1.Ticket, Ticket>(tickets => tickets.Rules<TicketRules>())
    .AddResource<V1.Comment, Comment>(comments => comments.Rules<CommentRules>())
    .AddResource<V1.Attachment, Attachment>(files => files.Rules<AttachmentRules>())
    .AddResource<V1.User, User>(users => users.Rules<UserRules>())
    .UseFluentValidation()
    .MapException<DeskException>(error => new(ErrorReason.InvalidState, error.Message))
    .TimesAreIn(TimeZoneInfo.Utc);

builder.Services.AddCors(cors =>
    cors.AddDefaultPolicy(policy =>
        policy
            .WithOrigins("https://app.example.org")
            .AllowAnyMethod()
            .AllowAnyHeader()
            .WithExposedHeaders("ETag", "Location", "Retry-After", "Idempotent-Replayed")
            .WithExposedHeaders("Grpc-Status", "Grpc-Message", "Grpc-Status-Details-Bin")
    )
);
builder.Services.AddHealthChecks();

var app = builder.Build();
app.UseForwardedHeaders(new() { ForwardedHeaders = ForwardedHeaders.All });
app.UseCors();
app.UseAuthentication();
app.UseAuthorization();
app.UseGrpcWeb(new() { DefaultEnabled = true });

var services = app.MapHierarchyServices().RequireAuthorization("member");
services.For<User>().RequireAuthorization("staff");
services.For(StandardMethods.Delete | StandardMethods.Revisions).RequireAuthorization("staff");
app.MapProtoHierarchy();
app.MapHierarchyBrowser();

app.MapGet("/attachments/{id:int}/content", async (int id, DeskContext desk, AttachmentRules rules) =>
        await desk.Attachments.Where(rules.Visible).SingleOrDefaultAsync(file => file.Id == id) is { } file
            ? Results.File(file.Content, "application/octet-stream", file.Name)
            : Results.NotFound()
    )
    .RequireAuthorization("member");

app.MapPost("/login", async (Login login, SignInManager<User> signIn) =>
    (await signIn.PasswordSignInAsync(login.Name, login.Password, false, true)).Succeeded
        ? Results.Ok()
        : Results.Unauthorized()
);
app.MapHealthChecks("/healthz");

if (app.Environment.IsDevelopment())
{
    await TrialData.AddAsync(app.Services);
}

await app.RunAsync();
