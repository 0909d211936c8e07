namespace GrpcAnimals.Cli;

/// <summary>What <c>--gone</c>, <c>--skip</c>, <c>--only</c> and <c>--value</c> do to rows. They see each cell as the file has it.</summary>
internal sealed class RowRules
{
    /// <summary>Stands for a blank cell, as no value does in every option but <c>--gone</c>.</summary>
    private const string Blank = "(blank)";

    private readonly List<Rule> _gones;
    private readonly List<Rule> _skips;
    private readonly List<Rule> _values;
    private readonly List<Rule[]> _onlys;

    public RowRules(ImportSettings settings, ColumnMap columns)
    {
        _gones = [.. settings.Gone.Select(text => Parse("--gone", text, columns))];
        _skips = [.. settings.Skip.Select(text => Parse("--skip", text, columns))];
        _onlys =
        [
            .. settings
                .Only.Select(text => Parse("--only", text, columns))
                .GroupBy(rule => rule.Columns.FirstOrDefault(), (_, same) => same.ToArray()),
        ];
        _values =
        [
            .. settings.Values.Select(text => Parse("--value", text, columns)).OrderBy(rule => rule.From == "*"),
        ];
        if (_values.Find(rule => rule.Columns is [var column, ..] && columns.FieldOf(column) is null) is { } idle)
        {
            throw new UserException($"{idle.Given} is for a column that fills no field. Name its field with --map.")
            {
                Fixes =
                    ValueWords.FindStatus(idle.To!) is not null
                        ? [new("--map", $"{idle.Columns[0]}={ColumnMap.Status}")]
                    : Shapes.FindClass(idle.To!) is not null ? [new("--map", $"{idle.Columns[0]}={ColumnMap.Class}")]
                    : [],
            };
        }
    }

    /// <summary>The columns that choose rows.</summary>
    public IEnumerable<string> Deciding => Choosing.SelectMany(rule => rule.Columns);

    /// <summary>The columns whose values <c>--only</c> has chosen, so that nothing in them is a surprise.</summary>
    public IEnumerable<string> Chosen => _onlys.SelectMany(same => same[0].Columns);

    /// <summary>The options that no row has met so far, which may be misspelt.</summary>
    public IEnumerable<Fix> Idle => Choosing.Concat(_values).Where(rule => !rule.WasMet).Select(rule => rule.Given);

    private IEnumerable<Rule> Choosing => _gones.Concat(_skips).Concat(_onlys.SelectMany(same => same));

    /// <summary>The cells that say that the row's animal has gone. Here * is no value such as "Available" or "Foster".</summary>
    public List<Cell> Ending(SourceRow row) =>
        [
            .. from rule in _gones
            where rule.Meets(row)
            let cell = rule.CellOf(row)
            where rule.From != "*" || !OutcomeWords.MayStay(cell.Column, cell.Text!)
            select cell,
        ];

    /// <summary>The cells for which the row is left out. Every rule is asked, so that each knows whether a row has met it.</summary>
    public List<Cell> Skipping(SourceRow row) =>
        [
            .. _skips.FindAll(rule => rule.Meets(row)).Select(rule => rule.CellOf(row)),
            .. _onlys
                .FindAll(same => Array.FindAll(same, rule => rule.Meets(row)) is [])
                .Select(same => same[0].CellOf(row)),
        ];

    public SourceRow Translate(SourceRow row) =>
        _values.Count == 0
            ? row
            : _values
                .Where(rule => rule.Columns.Count > 0 && rule.Meets(row))
                .DistinctBy(rule => rule.Columns[0])
                .Aggregate(row, (changed, rule) =>
                    changed with
                    {
                        Cells =
                        [
                            .. changed.Cells.Where(cell => !rule.Columns.Contains(cell.Column)),
                            new(rule.Columns[0], rule.To!.Length == 0 ? null : rule.To) { IsLiteral = true },
                        ],
                    }
                );

    private static Rule Parse(string option, string text, ColumnMap columns)
    {
        var isValue = option == "--value";
        var (separator, end) = isValue ? (':', text.LastIndexOf('=')) : ('=', text.Length);

        // A column's name may have the separator in it.
        var splits = Enumerable.Range(0, Math.Max(end, 0)).Where(index => text[index] == separator).ToList();
        if (splits.Count == 0)
        {
            throw new UserException(
                isValue
                    ? $"--value '{text}' must be COLUMN:VALUE=NEW, as in 'class:Hound=Dog'."
                    : $"{option} '{text}' must be COLUMN=VALUE, as in 'Outcome=Transfer'."
            );
        }

        var split = splits.FirstOrDefault(index => columns.NamedOrFilling(text[..index]).Count > 0, splits[0]);
        var named = columns.NamedOrFilling(text[..split]);
        var (column, from) = (text[..split], text[(split + 1)..end].Trim());
        if (option == "--gone" && from.Length == 0)
        {
            throw new Question(
                $"{new Fix(option, text)} has no value, and would take every animal with a blank there for gone.",
                ($"{new Fix(option, $"{column}=*")}", "those that have a value have gone."),
                ($"{new Fix(option, $"{column}={Blank}")}", "those that have none have gone.")
            ).ToRefusal();
        }

        // A column that is not there must never choose every row.
        from = from == Blank ? "" : from;
        var isHarmless = option switch
        {
            "--value" => true,
            "--only" => from.Length == 0,
            _ => from.Length > 0,
        };
        return named.Count == 0 && columns.All.Count > 0 && !(isHarmless && columns.MayBeOmitted(column))
            ? throw columns.NoColumn(option, column, meant => new(option, meant + text[split..]))
            : new(new(option, text), named, from, isValue ? text[(end + 1)..].Trim() : null);
    }

    private sealed record Rule(Fix Given, List<string> Columns, string From, string? To)
    {
        public bool WasMet { get; private set; }

        public Cell CellOf(SourceRow row) =>
            row.Cells.FirstOrDefault(cell => Columns.Contains(cell.Column), new(Columns.FirstOrDefault(""), null));

        public bool Meets(SourceRow row)
        {
            var text = CellOf(row).Text?.Trim() ?? "";
            var meets = From switch
            {
                "" => ValueWords.IsNothing(text),
                "*" => !ValueWords.IsNothing(text),
                _ => text.Equals(From, StringComparison.OrdinalIgnoreCase),
            };
            WasMet |= meets;
            return meets;
        }
    }
}
