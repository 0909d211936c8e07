using GrpcAnimals.Server.Entities;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Server.Storage;

/// <summary>Lists leave out the classes that only a newer server knows. This tells a caller who needs every animal.</summary>
internal static class UnknownClasses
{
    /// <summary>A <c>ListAnimals</c> call that has this header gets it back, with the number of such animals.</summary>
    private const string Header = "unknown-class-count";

    private const string List = "/animals.v1.AnimalService/ListAnimals";

    public static void UseUnknownClassCount(this IApplicationBuilder app, Database database) =>
        app.Use(
            (context, next) =>
                context.Request.Path == List && context.Request.Headers.ContainsKey(Header)
                    ? CountAsync(context, next, database)
                    : next(context)
        );

    private static async Task CountAsync(HttpContext context, RequestDelegate next, Database database)
    {
        try
        {
            await using var store = database.CreateContext(context.RequestServices);
            var known = store
                .Model.FindEntityType(typeof(Animal))!
                .GetConcreteDerivedTypesInclusive()
                .Select(type => (string)type.GetDiscriminatorValue()!)
                .ToList();
            var count = store.Database.IsRelational()
                ? await store
                    .Database.SqlQuery<string>($"""SELECT "Class" AS "Value" FROM "Animals" """)
                    .LongCountAsync(name => !known.Contains(name), context.RequestAborted)
                : 0;
            context.Response.Headers[Header] = $"{count}";
        }
        catch (Exception error) when (Database.IsOutOfOurHands(error))
        {
            context.Response.StatusCode = StatusCodes.Status503ServiceUnavailable;
            return;
        }

        await next(context);
    }
}
