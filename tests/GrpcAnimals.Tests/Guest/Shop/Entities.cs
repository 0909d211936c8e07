using System.ComponentModel.DataAnnotations;
using Microsoft.EntityFrameworkCore;

namespace Shop;

public abstract class TenantRow
{
    public int Id { get; set; }

    [MaxLength(40)]
    public string Tenant { get; set; } = "";
    public DateTime Created { get; set; }
}

public class Customer : TenantRow
{
    [Required, MaxLength(100)]
    public string Name { get; set; } = "";
    public string? Notes { get; set; }

    public List<Payment> Payments { get; } = [];
}

public abstract class Payment : TenantRow
{
    public int? CustomerId { get; set; }

    [Precision(12, 2)]
    public decimal Amount { get; set; }

    [MaxLength(40)]
    public string Clerk { get; set; } = "";
    public bool Refunded { get; set; }
}

public class Card : Payment
{
    [MaxLength(4)]
    public string? LastDigits { get; set; }
}

public class Transfer : Payment
{
    [MaxLength(34)]
    public string? Iban { get; set; }
}

public class AuditEntry
{
    public int Id { get; set; }
    public required string Tenant { get; set; }
    public required string Clerk { get; set; }
    public required string Action { get; set; }
}
