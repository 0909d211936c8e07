using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;

namespace Shop;

/// <summary>The routes that the shop had before.</summary>
[ApiController]
public class BackOfficeController(ShopContext shop) : ControllerBase
{
    [HttpGet("/")]
    public ContentResult Home() => Content("The shop's back office");

    [HttpGet("/payments/count")]
    public Task<int> CountAsync(CancellationToken cancellationToken) => shop.Payments.CountAsync(cancellationToken);

    [HttpGet("/audit")]
    public Task<List<string>> AuditAsync(CancellationToken cancellationToken) =>
        shop
            .Audit.OrderBy(entry => entry.Id)
            .Select(entry => entry.Clerk + ": " + entry.Action)
            .ToListAsync(cancellationToken);
}
