using System.CommandLine;

namespace GrpcAnimals.Cli;

/// <summary>Prints a script that asks this program what may come next, so it needs no change when a field is added.</summary>
internal static class CompletionCommand
{
    private static readonly Dictionary<string, string> s_scripts = new()
    {
        ["bash"] = """
            _animals() {
              local line="${COMP_LINE:0:COMP_POINT}" word="${COMP_WORDS[COMP_CWORD]}" found
              COMPREPLY=()
              while IFS= read -r found; do
                [[ $found == "$word"* && ($found != [-/]* || $word == -*) ]] && COMPREPLY+=("$found")
              done < <(animals "[suggest:${#line}]" "$line" 2>/dev/null)
            }
            complete -o default -F _animals animals
            """,
        ["zsh"] = """
            _animals() {
              local line="${words[1,CURRENT]}"
              local -a found=(${(f)"$(animals "[suggest:${#line}]" "$line" 2>/dev/null)"})
              [[ $PREFIX == -* ]] || found=(${found:#[-/]*})
              compadd -a found || _files
            }
            compdef _animals animals
            """,
        ["fish"] = """
            function __animals_suggest
              set -l line (commandline -cp)
              animals "[suggest:"(string length -- "$line")"]" "$line" 2>/dev/null | string match -v '/*'
            end
            complete -c animals -a '(__animals_suggest)'
            """,
    };

    public static Command Build(Terminal terminal)
    {
        var shell = new Argument<string>("SHELL").AcceptOnlyFromAmong([.. s_scripts.Keys]);
        var command = new Command(
            "completion",
            "Prints a script for Tab completion, as in: source <(animals completion bash)"
        )
        {
            shell,
        };
        command.SetAction(parsed =>
            terminal.Out.Write($"{s_scripts[parsed.GetRequiredValue(shell)].ReplaceLineEndings("\n")}\n")
        );
        return command;
    }
}
