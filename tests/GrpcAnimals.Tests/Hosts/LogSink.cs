using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace GrpcAnimals.Tests;

/// <summary>Keeps a host's errors, which fail its test, and the SQL that it runs.</summary>
internal sealed class LogSink : ILoggerProvider, ILogger
{
    public const string SqlCategory = "Microsoft.EntityFrameworkCore.Database.Command";

    private readonly ConcurrentQueue<string> _errors = new();
    private readonly ConcurrentQueue<string> _sql = new();

    public ConcurrentQueue<string> Warnings { get; } = new();

    public ConcurrentQueue<string> Details { get; } = new();

    public bool HasErrors => !_errors.IsEmpty;

    /// <summary>Takes the errors that a test expects.</summary>
    public string[] TakeErrors()
    {
        var errors = _errors.ToArray();
        _errors.Clear();
        return errors;
    }

    public void AssertNoErrors() => Assert.True(_errors.IsEmpty, string.Join('\n', _errors.Take(2)));

    /// <summary>The commands that <paramref name="action"/> causes, without those of the health probe.</summary>
    public async Task<string[]> SqlOfAsync(Func<Task> action)
    {
        _sql.Clear();
        await action();
        return [.. _sql.Where(command => !command.Contains("RecordedRequests") && !command.Contains("PRAGMA"))];
    }

    public void Log<TState>(
        LogLevel logLevel,
        EventId eventId,
        TState state,
        Exception? exception,
        Func<TState, Exception?, string> formatter
    )
    {
        if (eventId.Name == $"{SqlCategory}.CommandExecuted")
        {
            _sql.Enqueue(formatter(state, exception));
        }
        else if (logLevel == LogLevel.Debug)
        {
            Details.Enqueue(formatter(state, exception));
        }
        else if (logLevel == LogLevel.Warning)
        {
            Warnings.Enqueue(formatter(state, exception));
        }
        else if (
            logLevel >= LogLevel.Error
            && eventId.Name?.StartsWith("Microsoft.EntityFrameworkCore", StringComparison.Ordinal) != true
        )
        {
            _errors.Enqueue($"{formatter(state, exception)} {exception?.GetBaseException()}");
        }
    }

    public ILogger CreateLogger(string categoryName) => this;

    public bool IsEnabled(LogLevel logLevel) => true;

    public IDisposable? BeginScope<TState>(TState state)
        where TState : notnull => null;

    public void Dispose() { }
}
