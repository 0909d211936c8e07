using System.ComponentModel.DataAnnotations;
using Microsoft.EntityFrameworkCore;
using ProtoHierarchy;

namespace GrpcAnimals.Tests.Orders;

internal sealed class OrderContext(DbContextOptions options) : DbContext(options)
{
    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<Order>().OwnsOne(order => order.Address);
        modelBuilder.Entity<Gift>();
        modelBuilder.UseRequestIds();
    }
}

internal class Order
{
    public int Id { get; set; }

    [MaxLength(10)]
    public string? Name { get; set; }

    public int? Budget { get; set; }

    [Range(0, 1000)]
    public int? OurCost { get; set; }

    public Address? Address { get; set; }

    public Buyer? Buyer { get; set; }

    public List<Line> Lines { get; } = [];

    public int Shipments { get; set; }

    public int Version { get; set; }

    public void Ship() =>
        Shipments +=
            Lines.Sum(line => line.Quantity) > 0 ? 1 : throw new ApiException(ErrorReason.InvalidState, "It is empty.");
}

internal sealed class Gift : Order, IValidatableObject
{
    public string? CardText { get; set; }

    public IEnumerable<ValidationResult> Validate(ValidationContext validationContext)
    {
        if (Address?.ZipCode is { } zip && zip == (validationContext.GetService(typeof(Address)) as Address)?.ZipCode)
        {
            yield return new("Gifts do not go there.", ["Address.ZipCode"]);
        }
    }
}

internal sealed class Address
{
    [MaxLength(5)]
    public string? ZipCode { get; set; }
}

internal sealed class Line
{
    public int Id { get; set; }

    public int OrderId { get; set; }

    public int Quantity { get; set; }
}

internal sealed class Buyer
{
    public int Id { get; set; }

    public bool IsBarred { get; set; }

    public bool IsOurs { get; set; } = true;

    public List<Order> Orders { get; } = [];
}
