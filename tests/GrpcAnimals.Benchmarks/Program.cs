using System.CommandLine;
using GrpcAnimals.Benchmarks;

// The benchmark starts this same program again for each rival, so that each has a process of its own.
if (args is ["serve", var rival, var database, var http, var grpc])
{
    await RivalHost.RunAsync(rival, database, int.Parse(http, null), int.Parse(grpc, null));
    return 0;
}

var seconds = new Option<double>("--seconds")
{
    Description = "The length of a round.",
    DefaultValueFactory = _ => 0.3,
};
var rounds = new Option<int>("--rounds") { Description = "How many there are.", DefaultValueFactory = _ => 36 };
var roundsOfStart = new Option<int>("--rounds")
{
    Description = "How many each start has.",
    DefaultValueFactory = _ => 12,
};
var starts = new Option<int>("--starts")
{
    Description = "How often all is done, with new servers and databases.",
    DefaultValueFactory = _ => 1,
};
var only = new Option<string>("--only")
{
    Description = "A regular expression for the work to measure.",
    DefaultValueFactory = _ => "",
};
var who = new Option<string>("--who")
{
    Description = "A regular expression for the contenders.",
    DefaultValueFactory = _ => "",
};
var postgres = new Option<bool>("--postgres")
{
    Description = "Uses the server that ANIMALS_TEST_POSTGRES names, not SQLite.",
};
Command Compare(string name, string description, Lineup lineup)
{
    var command = new Command(name, description) { seconds, roundsOfStart, starts, only, who, postgres };
    command.SetAction(
        async (parsed, token) =>
        {
            using var bench = await Bench.PrepareAsync(
                parsed.GetValue(seconds),
                parsed.GetValue(roundsOfStart),
                token,
                publishes: lineup == Lineup.Animals
            );
            await new Comparison(bench, lineup, parsed.GetValue(postgres), parsed.GetRequiredValue(who)).RunAsync(
                parsed.GetRequiredValue(only),
                parsed.GetValue(starts)
            );
        }
    );
    return command;
}

var payments = Compare(
    "payments",
    "The library against hand-written endpoints, on 100,000 payments with tenants and rules.",
    Lineup.Payments
);
var animals = Compare("animals", "The Animals server against a plain service, on 100,000 animals.", Lineup.Animals);
var filters = new Option<int[]>("--filters")
{
    Description = "How many the watchers have between them.",
    DefaultValueFactory = _ => [1, 10, 100],
};
var watches = new Command("watches", "1,000 watchers of 1,000 animals each, on PostgreSQL.") { filters };
watches.SetAction(
    async (parsed, token) =>
    {
        using var bench = await Bench.PrepareAsync(seconds: 0, rounds: 0, token);
        await new Watches(bench).RunAsync(parsed.GetRequiredValue(filters));
    }
);
var scale = new Command("scale", "This service and its import, on 1,000,000 animals against 100,000.")
{
    seconds,
    rounds,
};
var screens = new Command("screens", "Totals and pages of a few fields, on 1,000,000 animals.")
{
    seconds,
    rounds,
    postgres,
};
screens.SetAction(
    async (parsed, token) =>
    {
        using var bench = await Bench.PrepareAsync(parsed.GetValue(seconds), parsed.GetValue(rounds), token);
        await new Screens(bench, parsed.GetValue(postgres)).RunAsync();
    }
);
var methods = new Command("methods", "Every method on every store, on 5,629 animals and on ten times as many.");
methods.SetAction(
    async (_, token) =>
    {
        using var bench = await Bench.PrepareAsync(seconds: 0, rounds: 0, token);
        await new MethodSweep(bench).RunAsync();
    }
);
scale.SetAction(
    async (parsed, token) =>
    {
        using var bench = await Bench.PrepareAsync(parsed.GetValue(seconds), parsed.GetValue(rounds), token);
        await new Scale(bench).RunAsync();
    }
);
seconds.Validators.Add(given =>
{
    if (given.GetValueOrDefault<double>() is not (>= 0.1 and <= 600))
    {
        given.AddError("--seconds must be from 0.1 to 600.");
    }
});
return await new RootCommand("Measures the service on loopback.")
{
    payments,
    animals,
    watches,
    scale,
    screens,
    methods,
}
    .Parse(args)
    .InvokeAsync();
