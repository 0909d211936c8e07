namespace Desk.Domain;

/// <summary>A ticket's state does not allow what was asked.</summary>
public class DeskException(string message) : Exception(message);
