using System.Text;
using Grpc.Core;

namespace GrpcAnimals.Cli;

/// <summary>
/// Decides whether <c>--key</c> names the column of ids or is the API key, as it is in every other command and in
/// scripts for version 0.1. A word that is no column may be a secret, so nothing prints it.
/// </summary>
internal sealed class KeyOption(Session session, ImportSettings settings, ColumnMap columns)
{
    /// <summary>Any shorter word is a slip or two away from "ID".</summary>
    private const int ShortestSlip = 4;

    /// <summary>No command of version 0.1 has these options, and with them an API key here makes no sense.</summary>
    private bool MustBeColumn => session.HasKeyOption || settings.Reclassify;

    /// <summary>Keeps the word out of the refusals that come before the columns are known.</summary>
    public void Conceal() =>
        session.MaybeSecret = settings.Key is { } word && !session.HasKeyOption && !IsIdName(word) ? word : null;

    public async Task ChooseAsync(CancellationToken cancellationToken)
    {
        if (settings.Key is not { } word || columns.All.Count == 0)
        {
            return;
        }

        columns.Keys.AddRange(columns.NamedOrFilling(word));
        if (columns.Keys.Count > 0)
        {
            session.MaybeSecret = null;
            return;
        }

        if (
            MustBeColumn
            || !Ascii.IsValid(word)
            || (ReadsAsColumn(word) && !await OpensServerAsync(word, cancellationToken))
        )
        {
            session.MaybeSecret = null;
            var meant = Spelling.Nearest(word, columns.All) ?? ColumnNames.FindId(columns.All);
            throw new UserException(
                $"--key names no column. The columns are {Words.Quoted(columns.All)}. An API key goes in --api-key."
            )
            {
                Fixes = meant is null ? [] : [new("--key", meant)],
            };
        }

        session.UseKey(word);
        session.MaybeSecret = word;
        session.Terminal.Note(
            $"Warning: --key names no column, so it is taken as the API key, and rows are added without being matched. If it is the API key, write --api-key. The columns are {Words.Quoted(columns.All)}."
        );
    }

    private static bool IsIdName(string word) => ColumnNames.FindId([word]) is not null;

    /// <summary>To go on with a warning would add a whole daily file again whenever its column of ids is renamed.</summary>
    private bool ReadsAsColumn(string word) =>
        IsIdName(word)
        || (word.Length >= ShortestSlip && Spelling.Nearest(word, columns.All.Where(IsIdName)) is not null);

    /// <summary>Whether the server refuses a write without this key, and takes one with it. An empty batch changes nothing.</summary>
    private async Task<bool> OpensServerAsync(string key, CancellationToken cancellationToken)
    {
        async Task<bool> MayWriteAsync()
        {
            try
            {
                await session.Animals.BatchDeleteAnimalsAsync(new(), cancellationToken: cancellationToken);
                return true;
            }
            catch (RpcException error)
                when (error.StatusCode is StatusCode.Unauthenticated or StatusCode.PermissionDenied)
            {
                return false;
            }
        }

        if (settings.DryRun || await MayWriteAsync())
        {
            return false;
        }

        session.UseKey(key);
        return await MayWriteAsync();
    }
}
