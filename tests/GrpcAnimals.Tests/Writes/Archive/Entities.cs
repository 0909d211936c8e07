namespace GrpcAnimals.Tests.Archive;

internal class Doc
{
    public int Id { get; set; }
    public string? Title { get; set; }
    public DateTimeOffset? Due { get; set; }
    public Seal? Seal { get; set; }
    public List<Note> Pages { get; } = [];
}

internal sealed class Letter : Doc
{
    public Note? Sender { get; set; }
    public List<Note> Stamps { get; } = [];
}

internal sealed class Report : Doc
{
    public Note? Summary { get; set; }
}

internal sealed class Seal(DateTimeOffset? time)
{
    public string Wax { get; set; } = "";
    public string? Place { get; set; }
    public DateTimeOffset? Time { get; } = time;
}

internal sealed class Note
{
    public string? Text { get; set; }
}
