return await ProtoHierarchy.Tool.Commands.RunAsync(args, Console.Out, Console.Error);
