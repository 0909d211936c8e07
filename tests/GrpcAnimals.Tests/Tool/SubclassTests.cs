namespace GrpcAnimals.Tests;

/// <summary>What the proto tool does as subclasses come and change their names.</summary>
public class SubclassTests
{
    [Fact]
    public async Task A_renamed_subclass_keeps_its_number_its_message_and_its_name_in_JSON()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(Surveys.Of<Ticket, Bug>(), new() { Entities = ["Ticket"] });
        Assert.Contains("BugDetails bug = 4;", folder.Text);
        Assert.Contains("add: --rename Ticket.bug=Defect.", await folder.RefusalAsync(Surveys.Of<Ticket, Defect>()));

        await folder.UpdateAsync(Surveys.Of<Ticket, Defect>(), new() { Renamed = ["Ticket.Bug=Defect"] });

        Assert.Contains("BugDetails defect = 4 [json_name = \"bug\"];", folder.Text);
        Assert.Contains("HasValue<Defect>", Assert.Single(folder.Warnings));
        Assert.False(await folder.UpdateAsync(Surveys.Of<Ticket, Defect>()));
        await folder.UpdateAsync(Surveys.Of<Ticket, Fault>(), new() { Renamed = ["Ticket.Defect=Fault"] });
        Assert.Contains("BugDetails fault = 4 [json_name = \"bug\"];", folder.Text);
        Assert.Equal(["trace"], await folder.FieldsAsync("BugDetails"));
    }

    [Fact]
    public async Task A_new_subclass_cannot_take_the_name_that_callers_know_another_by()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(Surveys.Of<Ticket, Bug>(), new() { Entities = ["Ticket"] });
        await folder.UpdateAsync(Surveys.Of<Ticket, Defect>(), new() { Renamed = ["Ticket.Bug=Defect"] });
        var (bugs, survey) = (Surveys.Of<Ticket, Bug>().Resources[0], Surveys.Of<Ticket, Defect>());

        survey.Resources[0].Root.Subclasses.AddRange(bugs.Root.Subclasses);

        Assert.StartsWith("Callers know Defect as Bug", await folder.RefusalAsync(survey));
    }

    [Fact]
    public async Task A_first_subclass_breaks_no_caller_unless_the_base_becomes_abstract()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(Surveys.Of<Ticket>(), new() { Entities = ["Ticket"] });

        var refusal = await folder.RefusalAsync(Surveys.Of<Abstract.Ticket, Abstract.Bug>());
        await folder.UpdateAsync(Surveys.Of<Ticket, Bug>());

        Assert.Contains(
            "Ticket is now abstract, so a create or a PUT that names none of its subclasses fails.",
            refusal
        );
        Assert.Equal(["+ Ticket.bug = 4, the class Bug"], folder.Changes);
        Assert.Equal(refusal, await folder.RefusalAsync(Surveys.Of<Abstract.Ticket, Abstract.Bug>()));
    }

    private record Ticket(int Id, string? Title);

    private sealed record Bug(int Id, string? Title, string? Trace) : Ticket(Id, Title);

    private sealed record Defect(int Id, string? Title, string? Trace) : Ticket(Id, Title);

    private sealed record Fault(int Id, string? Title, string? Trace) : Ticket(Id, Title);

    private static class Abstract
    {
        internal abstract record Ticket(int Id, string? Title);

        internal sealed record Bug(int Id, string? Title, string? Trace) : Ticket(Id, Title);
    }
}
