using System.ComponentModel.DataAnnotations;

namespace Desk.Domain;

/// <summary>A file that goes with a ticket.</summary>
public class Attachment
{
    public int Id { get; set; }

    public int TicketId { get; set; }

    public Ticket Ticket { get; set; } = null!;

    [Required, MaxLength(200)]
    public string Name { get; set; } = "";

    [MaxLength(2_000_000)]
    public byte[] Content { get; set; } = [];
}
