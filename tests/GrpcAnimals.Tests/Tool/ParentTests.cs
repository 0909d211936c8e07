namespace GrpcAnimals.Tests;

/// <summary>The request fields and the routes that confine a list to a parent follow the relations.</summary>
public class ParentTests
{
    private static readonly string[] s_queries = ["ListGrantsRequest", "StreamGrantsRequest", "AggregateGrantsRequest"];

    [Fact]
    public async Task Siblings_with_one_key_name_get_a_field_and_a_route_each()
    {
        using var folder = new ProtoFolder();

        await folder.UpdateAsync(Surveys.Of<Both.Grant, Both.Project>(), new() { Entities = ["Grant", "Project"] });

        Assert.All(await folder.FieldsOfAsync(s_queries), fields =>
            Assert.EndsWith(" team_grant_granted_project_id user_grant_granted_project_id", fields)
        );
        Assert.Contains("\"/projects/{team_grant_granted_project_id}/teamGrants\"", folder.Text);
        Assert.Contains("\"/projects/{user_grant_granted_project_id}/userGrants\"", folder.Text);
        Assert.False(await folder.UpdateAsync(Surveys.Of<Both.Grant, Both.Project>()));
    }

    [Fact]
    public async Task The_first_sibling_keeps_its_number_its_route_and_its_name_in_JSON_when_a_second_comes()
    {
        using var folder = new ProtoFolder();
        var survey = Surveys.Of<Both.Grant, Both.Project>();
        await folder.UpdateAsync(survey, new() { Entities = ["Grant", "Project"], Excluded = ["Project.TeamGrants"] });
        Assert.Contains("\"/projects/{granted_project_id}/userGrants\"", folder.Text);
        Assert.False(await folder.UpdateAsync(survey));

        await folder.UpdateAsync(survey, new() { Included = ["Project.TeamGrants"] });

        var list = (await folder.CompileAsync()).MessageType.Single(message => message.Name == s_queries[0]);
        Assert.Equal(
            [
                ("user_grant_granted_project_id", 8, "grantedProjectId"),
                ("team_grant_granted_project_id", 9, "teamGrantGrantedProjectId"),
            ],
            list.Field.TakeLast(2).Select(field => (field.Name, field.Number, field.JsonName))
        );
        Assert.Contains("\"/projects/{user_grant_granted_project_id}/userGrants\"", folder.Text);
        Assert.False(await folder.UpdateAsync(survey));
    }

    [Fact]
    public async Task A_lost_relation_takes_its_request_fields_and_its_routes_along()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(Surveys.Of<Related.Grant>(), new() { Entities = ["Grant", "Project"] });
        Assert.Contains("post: \"/projects/{grant.project_id}/grants\"", folder.Text);

        await folder.UpdateAsync(Surveys.Of<Plain.Grant, Plain.Project>());

        Assert.All(await folder.FieldsOfAsync(s_queries), fields => Assert.DoesNotContain("project_id", fields));
        Assert.DoesNotContain("project_id}", folder.Text);
    }

    [Fact]
    public async Task So_does_an_excluded_collection_unless_its_foreign_key_keeps_a_field()
    {
        using var folder = new ProtoFolder();
        var survey = Surveys.Of<Related.Grant>();
        await folder.UpdateAsync(survey, new() { Entities = ["Grant", "Project"] });

        await folder.UpdateAsync(survey, new() { Excluded = ["Project.Grants"] });

        Assert.All(await folder.FieldsOfAsync(s_queries), fields => Assert.EndsWith(" project_id", fields));
        await folder.UpdateAsync(survey, new() { Excluded = ["Grant.Project"] });
        Assert.All(await folder.FieldsOfAsync(s_queries), fields => Assert.DoesNotContain("project_id", fields));
    }

    [Fact]
    public async Task A_renamed_relation_is_renamed_in_requests_and_routes_too()
    {
        using var folder = new ProtoFolder();
        await folder.UpdateAsync(Surveys.Of<Related.Grant>(), new() { Entities = ["Grant", "Project"] });

        await folder.UpdateAsync(Surveys.Of<Renamed.Grant>(), new() { Renamed = ["Grant.Project=Scope"] });

        Assert.Contains("post: \"/projects/{grant.scope_id}/grants\"", folder.Text);
        Assert.Contains("get: \"/projects/{project_id}/grants\"", folder.Text);
        Assert.All(await folder.FieldsOfAsync(s_queries), fields => Assert.EndsWith(" project_id", fields));
    }

    private static class Both
    {
        internal abstract record Grant(int Id);

        internal sealed record UserGrant(int Id, int? GrantedProjectId) : Grant(Id)
        {
            public Project? GrantedProject { get; set; }
        }

        internal sealed record TeamGrant(int Id, int? GrantedProjectId) : Grant(Id)
        {
            public Project? GrantedProject { get; set; }
        }

        internal sealed record Project(int Id)
        {
            public List<TeamGrant> TeamGrants { get; } = [];

            public List<UserGrant> UserGrants { get; } = [];
        }
    }

    private static class Plain
    {
        internal sealed record Grant(long Id, string? Note);

        internal sealed record Project(long Id);
    }

    private static class Related
    {
        internal sealed record Grant(long Id, string? Note)
        {
            public Project? Project { get; set; }
        }

        internal sealed record Project(long Id)
        {
            public List<Grant> Grants { get; } = [];
        }
    }

    private static class Renamed
    {
        internal sealed record Grant(long Id, string? Note)
        {
            public Project? Scope { get; set; }
        }

        internal sealed record Project(long Id)
        {
            public List<Grant> Grants { get; } = [];
        }
    }
}
