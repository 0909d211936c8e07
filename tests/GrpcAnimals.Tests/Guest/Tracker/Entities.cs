using System.ComponentModel.DataAnnotations.Schema;

namespace GrpcAnimals.Tests.Tracker;

public class Issue
{
    public int Id { get; set; }
    public string? Title { get; set; }
    public List<Remark> Remarks { get; } = [];
    public List<Project> Projects { get; } = [];
}

/// <summary>The callers of v1 know it as Bug.</summary>
public class Defect : Issue
{
    public string? Trace { get; set; }
}

public class Remark
{
    public int Id { get; set; }
    public int IssueId { get; set; }
    public required string Text { get; set; }
}

public class Project
{
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public long Id { get; set; }
    public List<UserGrant> UserGrants { get; } = [];
    public List<TeamGrant> TeamGrants { get; } = [];
    public List<Issue> Issues { get; } = [];
}

public abstract class Grant
{
    public int Id { get; set; }
}

public class UserGrant : Grant
{
    public long? GrantedProjectId { get; set; }
    public Project? GrantedProject { get; set; }
}

public class TeamGrant : Grant
{
    public long? GrantedProjectId { get; set; }
    public Project? GrantedProject { get; set; }
}
