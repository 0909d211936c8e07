using GrpcAnimals.Server.CommandLine;

return await ServerCommand.RunAsync(args);
