using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;

namespace GrpcAnimals.Tests;

public class ClientTests
{
    [Fact]
    public async Task Registered_clients_page_and_send_the_key()
    {
        await using var host = await TestHost.StartAsync(configure: options =>
            options with
            {
                WriteKeys = ["w"],
                SampleData = true,
            }
        );
        await using var services = new ServiceCollection()
            .AddAnimalsClient(options => (options.Address, options.ApiKey) = (host.Grpc, "w"))
            .BuildServiceProvider();
        var request = new ListAnimalsRequest { PageSize = 1 };

        var animals = await services
            .GetRequiredService<AnimalService.AnimalServiceClient>()
            .ListAllAsync(request)
            .ToListAsync();

        Assert.Equal([Animal.KindOneofCase.Bird, Animal.KindOneofCase.Dog], animals.Select(animal => animal.KindCase));
        Assert.Equal("", request.PageToken);
        Assert.Equal(
            1,
            services
                .GetRequiredService<ShelterService.ShelterServiceClient>()
                .CreateShelter(new() { Shelter = new() })
                .Id
        );
    }

    [Fact]
    public async Task A_skip_holds_for_the_first_page_only()
    {
        await using var host = await TestHost.StartAsync(Store.Memory);
        for (var count = 0; count < 4; count++)
        {
            await host.Shelters.CreateShelterAsync(
                new() { Shelter = new() { Animals = { new Animal { Dog = new() } } } }
            );
        }

        var animals = host.Animals.ListAllAsync(new() { PageSize = 1, Skip = 1 }).Select(animal => animal.Id);
        var shelters = host.Shelters.ListAllAsync(new() { PageSize = 1, Skip = 1 }).Select(shelter => shelter.Id);

        Assert.Equal([2, 3, 4], await animals.ToListAsync());
        Assert.Equal([2, 3, 4], await shelters.ToListAsync());
    }

    [Fact]
    public async Task A_token_is_asked_for_on_each_call()
    {
        await using var host = await TestHost.StartAsync(configure: options => options with { ReadKeys = ["2"] });
        var asked = 0;
        using var client = new AnimalsClient(
            new() { Address = host.Grpc, GetToken = _ => Task.FromResult($"{++asked}") }
        );

        await client.Animals.ListAnimalsAsync(new()).RefusedAsync(StatusCode.Unauthenticated);

        Assert.Empty((await client.Animals.ListAnimalsAsync(new())).Animals);
    }

    [Theory]
    [InlineData("http://animals.invalid:5081")]
    [InlineData("http://192.0.2.1")]
    [InlineData("http://localhost.invalid/animals")]
    public void A_key_or_token_is_not_sent_unencrypted_to_another_host(string address)
    {
        AnimalsClientOptions[] both =
        [
            new() { Address = new(address), ApiKey = "k" },
            new() { Address = new(address), GetToken = _ => Task.FromResult("t") },
        ];

        Assert.All(both, options =>
            Assert.Matches(
                "https .* AllowInsecureCredentials",
                Assert.Throws<ArgumentException>(() => new AnimalsClient(options)).Message
            )
        );
    }

    [Theory]
    [InlineData("http://animals.invalid", "k", true)]
    [InlineData("http://animals.invalid", null, false)]
    [InlineData("https://animals.invalid", "k", false)]
    [InlineData("http://localhost", "k", false)]
    [InlineData("http://127.0.0.2", "k", false)]
    [InlineData("http://[::1]", "k", false)]
    public async Task A_call_goes_out_where_no_key_is_exposed_or_that_is_allowed(
        string address,
        string? key,
        bool isAllowed
    )
    {
        using var network = new NoNetwork();
        using var client = new AnimalsClient(
            new()
            {
                Address = new(address),
                ApiKey = key,
                AllowInsecureCredentials = isAllowed,
                HttpHandler = network,
            }
        );

        await client.Animals.ListAnimalsAsync(new()).RefusedAsync(StatusCode.PermissionDenied);

        Assert.Equal([key], network.Keys);
    }

    [Fact]
    public async Task When_answers_are_lost_reads_and_creates_are_retried_safely_and_updates_are_not()
    {
        await using var host = await TestHost.StartAsync();
        using var network = new LossyNetwork();
        using var client = new AnimalsClient(new() { Address = host.Grpc, HttpHandler = network });
        var request = new CreateAnimalRequest { Animal = new() { Dog = new() } };

        var (first, second) = (
            await client.Animals.CreateAnimalAsync(request),
            await client.Animals.CreateAnimalAsync(request)
        );

        Assert.Equal((1, 2), (first.Id, second.Id));
        Assert.Equal(2, (await client.Animals.ListAnimalsAsync(new())).Animals.Count);
        await client.Animals.UpdateAnimalAsync(new() { Animal = first }).RefusedAsync(StatusCode.Unavailable);
        Assert.Equal(7, network.Deadlines.Count);
        Assert.DoesNotContain(null, network.Deadlines);
    }

    [Fact]
    public async Task A_batch_update_whose_answer_is_lost_is_retried_and_made_once()
    {
        await using var host = await TestHost.StartWithSamplesAsync();
        using var network = new LossyNetwork();
        using var client = new AnimalsClient(new() { Address = host.Grpc, HttpHandler = network });
        var etag = (await host.Animals.GetAnimalAsync(new() { Id = 1 })).Etag;

        // A second try that was not known for the same call would find the etag stale.
        var answer = await client.Animals.BatchUpdateAnimalsAsync(
            new()
            {
                Animals =
                {
                    new Animal
                    {
                        Id = 1,
                        Age = 4,
                        Etag = etag,
                    },
                },
            }
        );

        Assert.Equal((4, 2), (Assert.Single(answer.Animals).Age, network.Deadlines.Count));
    }

    [Fact]
    public async Task A_read_that_the_server_stopped_at_its_time_limit_is_not_retried()
    {
        using var network = new NoNetwork { Status = StatusCode.DeadlineExceeded };
        using var client = new AnimalsClient(new() { HttpHandler = network });

        await client.Animals.AggregateAnimalsAsync(new()).RefusedAsync(StatusCode.DeadlineExceeded);

        Assert.Single(network.Keys);
    }

    /// <summary>Answers every request itself.</summary>
    private sealed class NoNetwork : HttpMessageHandler
    {
        public List<string?> Keys { get; } = [];

        public StatusCode Status { get; init; } = StatusCode.PermissionDenied;

        protected override Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request,
            CancellationToken cancellationToken
        )
        {
            Keys.Add(request.Headers.Authorization?.Parameter);
            return Task.FromResult(
                new HttpResponseMessage { Version = request.Version, Headers = { { "grpc-status", $"{(int)Status}" } } }
            );
        }
    }

    /// <summary>Delivers every request, and loses every other answer.</summary>
    private sealed class LossyNetwork() : DelegatingHandler(new SocketsHttpHandler())
    {
        public ConcurrentQueue<string?> Deadlines { get; } = new();

        protected override async Task<HttpResponseMessage> SendAsync(
            HttpRequestMessage request,
            CancellationToken cancellationToken
        )
        {
            Deadlines.Enqueue(request.Headers.TryGetValues("grpc-timeout", out var values) ? values.Single() : null);
            var response = await base.SendAsync(request, cancellationToken);
            if (Deadlines.Count % 2 == 0)
            {
                return response;
            }

            response.Dispose();
            throw new HttpRequestException("Lost.", new IOException());
        }
    }
}
