namespace Desk.Api;

public record Login(string Name, string Password);
