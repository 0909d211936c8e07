using System.Runtime.Serialization;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Identity;
using Microsoft.EntityFrameworkCore;

namespace GrpcAnimals.Tests.Bank;

[Index(nameof(Code), IsUnique = true)]
internal class Deposit(string holder)
{
    public int Id { get; private set; }
    public string? Code { get; set; }
    public string Holder { get; private set; } = holder;
    public decimal? Rate { get; set; }
    public List<string> Terms { get; set; } = [];
    public Branch? OpenedAt { get; set; }
    public Cheque? Cheque { get; set; }
    public string? Note { get; set; }
    public bool IsClosed { get; private set; }

    [IgnoreDataMember]
    public string? Audit { get; set; }
    public string? ApiKey { get; set; }
    public string? Nickname { get; private set; }
    public string? TellerId { get; set; }

    [JsonIgnore]
    public Teller? Teller { get; set; }

    [JsonIgnore]
    public string? GuaranteedBy { get; set; }
    public Teller? Backer { get; set; }
}

internal sealed class Fixed(string holder) : Deposit(holder)
{
    public int? Months { get; set; }
}

internal sealed class Branch
{
    public string City { get; set; } = "";
    public string? Street { get; set; }
}

internal sealed record Cheque(string Serial, string? Payee, string? Pin);

internal sealed class Teller : IdentityUser;
