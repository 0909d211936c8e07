using System.ComponentModel.DataAnnotations;

namespace Desk.Domain;

/// <summary>What a customer asks of the desk.</summary>
public class Ticket
{
    public int Id { get; set; }

    public string? Tenant { get; set; }

    public string? OwnerId { get; set; }

    [Required, MaxLength(200)]
    public string Title { get; set; } = "";

    public bool IsPublic { get; set; }

    public int? Priority { get; set; }

    public DateOnly? Due { get; set; }

    public decimal? Cost { get; set; }

    /// <summary>For the staff alone.</summary>
    public string? Note { get; set; }

    public bool IsClosed { get; private set; }

    [MaxLength(500)]
    public string? Resolution { get; private set; }

    public List<Comment> Comments { get; } = [];

    public List<Attachment> Attachments { get; } = [];

    public void Close(string resolution)
    {
        if (IsClosed)
        {
            throw new DeskException($"Ticket {Id} is already closed.");
        }

        (IsClosed, Resolution) = (true, resolution);
    }
}

/// <summary>A ticket about something that is broken.</summary>
public class Bug : Ticket
{
    public string? Version { get; set; }

    public string? Trace { get; set; }
}
