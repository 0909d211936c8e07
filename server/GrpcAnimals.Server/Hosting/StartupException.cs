namespace GrpcAnimals.Server.Hosting;

/// <summary>A problem that the user can fix. It is printed as one line, with no stack trace.</summary>
internal sealed class StartupException(string message) : Exception(message.ReplaceLineEndings(" "));
