using GrpcAnimals.Cli;

var terminal = Terminal.OfProcess();
return await AnimalsCommand.RunAsync(args, terminal);
