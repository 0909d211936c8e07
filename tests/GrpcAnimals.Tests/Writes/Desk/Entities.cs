namespace GrpcAnimals.Tests.Desk;

internal sealed class Team
{
    public int Id { get; set; }
    public string? Name { get; set; }
    public int? PinnedId { get; set; }
    public List<Board> Boards { get; } = [];
}

/// <summary>It is not served.</summary>
internal sealed class Board
{
    public int Id { get; set; }
    public int TeamId { get; set; }
    public List<Ticket> Tickets { get; } = [];
}

/// <summary>Each property is stored in a way that its message cannot give back.</summary>
internal class Ticket
{
    public int Id { get; set; }
    public int BoardId { get; set; }
    public string? Title { get; set; }
    public string? Note { get; set; } = "initial";
    public DateTimeOffset? Due { get; set; }
    public DateTime? Until { get; set; }
    public string? Card
    {
        get => field is null ? null : $"****{field[^2..]}";
        set;
    }
    public string? Password { get; set; }
    public Guid Reference { get; private set; } = Guid.NewGuid();
    public Contact? Contact { get; set; }
    public Contact? Deputy { get; set; } = new();
    public List<int>? Codes { get; set; }
    public List<Label> Labels { get; } = [];
    public List<Comment> Comments { get; } = [];
}

internal sealed class Bug : Ticket
{
    public int? Weight { get; set; }
    public string? Trace { get; set; } = "initial";
}

internal sealed class Idea : Ticket
{
    public int? Weight { get; set; }
    public int Votes { get; set; }
    public Contact? Sponsor { get; set; }
}

internal sealed class Contact
{
    public string? Phone { get; set; } = "initial";
    public string Mail { get; set; } = "";
    public DateTimeOffset? Since { get; set; }
}

internal sealed class Comment
{
    public int Id { get; set; }
    public int TicketId { get; set; }
    public string? Text { get; set; }
}

internal sealed class Label
{
    public int Id { get; set; }
    public string? Name { get; set; }
}
