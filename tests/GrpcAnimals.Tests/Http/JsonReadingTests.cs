using System.Text;

namespace GrpcAnimals.Tests;

public class JsonReadingTests
{
    [Theory]
    [InlineData("""{"class":"Bird","age":3,"wing":"big"}""")]
    [InlineData("""{"wing":"big","class":"Bird","age":3}""")]
    [InlineData("""{"wing":"big","age":"3","class":"bIRD"}""")]
    [InlineData("""{"class":"Bird","age":3.0,"wing":"big","tail":null,"shelter_id":null,"status":"available"}""")]
    [InlineData("""{"class":"Bird","age":3,"wing":"big","id":77,"create_time":"x","etag":1,"hasMore":true}""")]
    [InlineData("\uFEFF{\"cl\\u0061ss\":\"Bird\",\r\n\"age\":3,\"wing\":\"big\"}")]
    public async Task These_all_mean_the_same_bird(string body)
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);

        Assert.Equal(
            """{"class":"Bird","id":1,"age":3,"wing":"big","status":"AVAILABLE"}""",
            (await host.CreateAsync(body)).Stable()
        );
    }

    [Theory]
    [InlineData("""{"age":3}""", "class is required. It must be one of Bird, Dog.")]
    [InlineData("""{"class":null}""", "class must be one of Bird, Dog, not null.")]
    [InlineData("""{"class":7}""", "class must be one of Bird, Dog, not 7.")]
    [InlineData("""{"class":"Fish"}""", "class must be one of Bird, Dog, not \"Fish\".")]
    [InlineData("""{"class":"Animal"}""", "class must be one of Bird, Dog, not \"Animal\".")]
    [InlineData("""{"class":"Dog","class":"Dog"}""", "class is given more than once.")]
    [InlineData("""{"class":"Dog","shelterId":null,"shelter_id":null}""", "shelter_id is given more than once.")]
    [InlineData("""{"class":"Bird","tail":"long"}""", "tail is a field of Dog")]
    [InlineData("""{"class":"Bird","bird":{}}""", "bird is not a known field")]
    [InlineData("""{"class":"Dog","age":3.5}""", "age must be a whole number")]
    [InlineData("""{"class":"Dog","age":1e400}""", "age must be a whole number")]
    [InlineData("""{"class":"Dog","age":201}""", "age must be from 0 to 200, not 201.")]
    [InlineData("""{"class":"Dog","name":7}""", "name must be text, not 7.")]
    [InlineData("""{"class":"Dog","name":"a\u0000"}""", "name must not contain a NUL")]
    [InlineData("""{"class":"Dog","name":"\ud800"}""", "name must be valid Unicode")]
    [InlineData("""{"class":"Dog","status":"LOST"}""", "status must be one of AVAILABLE, RESERVED, ADOPTED")]
    [InlineData("""{"class":"Dog","listEndTime":"2030-01-01"}""", "listEndTime must be a time with its zone")]
    [InlineData("""{"class":"Dog",""", "body is not valid JSON")]
    [InlineData("[]", "body must be a JSON object")]
    [InlineData("", "body is empty")]
    public async Task A_bad_body_is_refused_by_name(string body, string message)
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);

        var answer = await host.PostAsync("/animals", body).RefusedAsync(message.Split(' ')[0]);

        Assert.StartsWith(message, answer.Message);
        Assert.Equal("3", answer["code"]);
    }

    [Fact]
    public async Task Every_bad_field_is_listed_at_once()
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);

        await host.PostAsync(
                "/animals?colour=red",
                $$"""{"class":"Bird","age":999,"name":true,"wing":"{{new string('w', 201)}}","tail":"x","size":1,"shelterId":9}"""
            )
            .RefusedAsync("shelterId", "age", "name", "wing", "tail", "size", "colour");
    }

    [SkippableTheory, Stores]
    public async Task A_character_is_a_code_point(Store store)
    {
        await using var host = await SharedHost.TakeAsync(store);
        var name = string.Concat(Enumerable.Repeat("😀", 200));

        Assert.Equal(name, (await host.CreateAsync($$"""{"class":"Dog","name":"{{name}}"}"""))["name"]);
        await host.PostAsync("/animals", $$"""{"class":"Dog","name":"{{name}}x"}""").RefusedAsync("name");
    }

    [Theory]
    [InlineData("utf-16", "application/json; charset=utf-16", 201)]
    [InlineData("utf-16", "application/json", 400)]
    [InlineData("iso-8859-1", "application/json; charset=us-ascii", 400)]
    [InlineData("iso-8859-1", "application/json; charset=windows-1252", 201)]
    [InlineData("utf-8", "application/merge-patch+json", 201)]
    [InlineData("iso-8859-1", "application/json", 400)]
    [InlineData("utf-8", "application/json; charset=nonsense", 415)]
    [InlineData("utf-8", "application/x-www-form-urlencoded", 415)]
    public async Task A_body_is_read_in_the_charset_that_it_declares(string charset, string contentType, int status)
    {
        await using var host = await SharedHost.TakeAsync(Store.Memory);
        var encoding = Encoding.GetEncoding(charset);
        var content = new ByteArrayContent([
            .. encoding.Preamble,
            .. encoding.GetBytes("""{"class":"Dog","name":"Zoë"}"""),
        ]);
        content.Headers.TryAddWithoutValidation("Content-Type", contentType);

        var answer = await host.SendAsync("POST", "/animals", content).ExpectAsync(status);

        Assert.Equal(status == 201 ? "Zoë" : null, answer["name"]);
    }
}
