using System.CommandLine;

namespace GrpcAnimals.Cli;

internal static class ImportCommand
{
    public static Command Build(Session session)
    {
        var file = new Argument<string>("FILE")
        {
            Description = "CSV, TSV, .xlsx, JSON or JSON Lines. - or nothing reads stdin.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var command = new Command(
            "import",
            "Adds or updates the animals in a file, once all of it is checked. It is safe to run again."
        )
        {
            file,
        };
        Option<T> Add<T>(string name, string? value, string description)
        {
            var option = new Option<T>(name) { Description = description, HelpName = value };
            command.Add(option);
            return option;
        }

        var key = Add<string>(
            "--key",
            "COLUMN",
            "The column of the shelter's own ids. An animal that came in before is then updated."
        );
        var source = Add<string>("--source", "NAME", "Whose ids those are, where several shelters share the registry.");
        var moveFrom = Add<string>(
            "--move-from",
            "NAME",
            "Moves the file's animals to --source from this source. '' is that of imports that name none."
        );
        var trustIds = Add<bool>("--trust-ids", null, "Takes an id for one animal, however its name and age differ.");
        var trustAges = Add<bool>("--trust-ages", null, "Takes the file's ages, however far from the stored ones.");
        var restore = Add<bool>("--restore", null, "With --key, restores a deleted animal whose row says it is there.");
        var newest = Add<string>("--newest", null, "Which of the rows of one id wins. Default: the last.");
        var headings = Add<string>(
            "--headings",
            null,
            "What to do with a row of one cell that looks like a heading or a footer."
        );
        var allowRepeats = Add<bool>("--allow-repeats", null, "Adds animals although they look like stored ones.");
        var map = Add<string[]>(
            "--map",
            "COLUMN=FIELD",
            "Names a column, as in 'Kind=class'. 'Status=' ignores one. Repeatable."
        );
        var values = Add<string[]>(
            "--value",
            "COLUMN:VALUE=NEW",
            "Replaces a value, as in 'class:Hound=Dog'. * is any that no other --value names. Repeatable."
        );
        var gone = Add<string[]>(
            "--gone",
            "COLUMN=VALUE",
            "These animals have died or left. None is added, and with --key a stored one is deleted. Repeatable."
        );
        var skip = Add<string[]>(
            "--skip",
            "COLUMN=VALUE",
            "Leaves out these rows. No value is a blank cell, and * is any that is not. Repeatable."
        );
        var only = Add<string[]>("--only", "COLUMN=VALUE", "Leaves out all other rows. Repeatable.");
        var type = Add<string>("--class", "CLASS", "The class of the rows that name none.");
        var skipClasses = Add<bool>("--skip-unknown-classes", null, "Leaves out the rows of other classes.");
        var skipBad = Add<bool>("--skip-bad-rows", null, "Leaves out the rows that are wrong, and lists them.");
        var unknownAges = Add<bool>("--unknown-ages", null, "Takes an age that cannot be read as unknown.");
        var ageUnit = Add<string>("--age-unit", null, "What an age counts that is a bare number.");
        var dates = Add<string>(
            "--dates",
            null,
            "The order in a date such as 03/04/2020. Default: as the column shows."
        );
        var reclassify = Add<bool>(
            "--reclassify",
            null,
            "With --key, changes the class of an animal whose row has another."
        );
        var dryRun = Add<bool>("--dry-run", null, "Checks the file and prints its records, with no server.");
        var encoding = Add<string>("--encoding", "NAME", "Such as windows-1250. Default: detected.");
        var delimiter = Add<string>(
            "--delimiter",
            "TEXT",
            "What parts the cells, such as ; or tab. Default: detected."
        );
        var sheet = Add<string>("--sheet", "NAME", "The sheet of a workbook. Default: the one with animals.");
        var records = Add<string>(
            "--records",
            "PATH",
            "The list inside a JSON object, such as data.pets. Default: detected."
        );
        var label = Add<string>(
            "--label",
            "TEXT",
            "Without --key, makes this a new import and no rerun of one with the same rows."
        );
        ageUnit.AcceptOnlyFromAmong("years", "months", "weeks", "days");
        newest.AcceptOnlyFromAmong("first", "last");
        headings.AcceptOnlyFromAmong("skip", "keep");
        dates.AcceptOnlyFromAmong("mdy", "dmy");
        type.CompletionSources.Add(FieldOptions.ClassWords);
        command.SetAction(
            (parsed, token) =>
                new Import(
                    session,
                    new()
                    {
                        File = parsed.GetValue(file),
                        Key = parsed.GetValue(key),
                        Source = parsed.GetValue(source)?.Trim() ?? "",
                        MoveFrom = parsed.GetValue(moveFrom)?.Trim(),
                        TrustIds = parsed.GetValue(trustIds),
                        NamesSource = parsed.GetValue(source) is not null,
                        TrustAges = parsed.GetValue(trustAges),
                        Restore = parsed.GetValue(restore),
                        NewestFirst = parsed.GetValue(newest) is { } end ? end == "first" : null,
                        SkipHeadings = parsed.GetValue(headings) is { } action ? action == "skip" : null,
                        AllowRepeats = parsed.GetValue(allowRepeats),
                        Gone = parsed.GetValue(gone) ?? [],
                        AgeUnit = parsed.GetValue(ageUnit) is { } unit ? ValueWords.FindUnit(unit) : null,
                        Maps = parsed.GetValue(map) ?? [],
                        Values = parsed.GetValue(values) ?? [],
                        Skip = parsed.GetValue(skip) ?? [],
                        Only = parsed.GetValue(only) ?? [],
                        Class = parsed.GetValue(type) is { } name ? FieldOptions.ReadClass(name) : null,
                        SkipUnknownClasses = parsed.GetValue(skipClasses),
                        SkipBadRows = parsed.GetValue(skipBad),
                        UnknownAges = parsed.GetValue(unknownAges),
                        DayFirst = parsed.GetValue(dates) is { } order ? order == "dmy" : null,
                        Reclassify = parsed.GetValue(reclassify),
                        DryRun = parsed.GetValue(dryRun),
                        Encoding = parsed.GetValue(encoding),
                        Delimiter = parsed.GetValue(delimiter),
                        Sheet = parsed.GetValue(sheet),
                        Records = parsed.GetValue(records),
                        Label = parsed.GetValue(label) ?? "",
                    }
                ).RunAsync(token)
        );
        return command;
    }
}
