namespace Desk.Domain;

/// <summary>What someone has said about a ticket.</summary>
public class Comment
{
    public int Id { get; set; }

    public int TicketId { get; set; }

    public Ticket Ticket { get; set; } = null!;

    public string? AuthorId { get; set; }

    public string Text { get; set; } = "";
}
