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
    DefaultValueFactory = _ => 18,
};
var starts = new Option<int>("--starts")
{
    Description = "How often all is done, with new servers and databases.",
    DefaultValueFactory = _ => 3,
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
var compare = new Command("compare", "This service against its rivals, on 100,000 animals.")
{
    seconds,
    roundsOfStart,
    starts,
    only,
    who,
    postgres,
};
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
compare.SetAction(
    async (parsed, token) =>
    {
        using var bench = await Bench.PrepareAsync(parsed.GetValue(seconds), parsed.GetValue(roundsOfStart), token);
        await new Comparison(bench, parsed.GetValue(postgres), parsed.GetRequiredValue(who)).RunAsync(
            parsed.GetRequiredValue(only),
            parsed.GetValue(starts)
        );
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
return await new RootCommand("Measures the service on loopback.") { compare, scale, screens, methods }
    .Parse(args)
    .InvokeAsync();
