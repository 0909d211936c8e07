using System.CommandLine;

namespace GrpcAnimals.Cli;

/// <summary><c>animals shelters</c>, which alone lists them.</summary>
internal static class SheltersCommand
{
    public static Command Build(Session session)
    {
        var shelters = List(session, new("shelters", "Lists shelters, or with a command changes them."));
        Array.ForEach(
            [
                List(session, new("list", "Lists shelters.")),
                Get(session),
                Create(session),
                Update(session),
                Delete(session),
            ],
            shelters.Add
        );
        return shelters;
    }

    private static Command List(Session session, Command command)
    {
        var (filter, orderBy) = (ListOptions.Filter(), ListOptions.OrderBy());
        command.Add(filter);
        command.Add(orderBy);
        command.SetAction(
            (parsed, token) =>
            {
                var request = new ListSheltersRequest
                {
                    Filter = parsed.GetValue(filter) ?? "",
                    OrderBy = parsed.GetValue(orderBy) ?? "",
                };
                return session.Print.ManyAsync(Shapes.Shelters, session.Shelters.ListAllAsync(request, token));
            }
        );
        return command;
    }

    private static Command Get(Session session)
    {
        var id = FieldOptions.Id();
        var command = new Command("get", "Shows a shelter and its animals.") { id };
        command.SetAction(
            async (parsed, token) =>
            {
                var shelter = await session.Shelters.GetShelterAsync(
                    new() { Id = parsed.GetValue(id) },
                    cancellationToken: token
                );
                session.Print.One(Shapes.Shelters, shelter);
                if (!session.AsJson)
                {
                    await session.Terminal.Out.WriteLineAsync();
                    await session.Print.ManyAsync(
                        Shapes.Animals,
                        session.Animals.ListAllAsync(
                            new()
                            {
                                ShelterId = shelter.Id,
                                View = View.Full,
                                PageSize = ListOptions.LargestPage,
                            },
                            token
                        )
                    );
                }
            }
        );
        return command;
    }

    private static Command Create(Session session)
    {
        var command = new Command("create", "Adds a shelter.");
        var fields = new FieldOptions(Shapes.Shelters, command);
        command.SetAction(
            async (parsed, token) =>
            {
                var request = new CreateShelterRequest
                {
                    Shelter = (Shelter)fields.Read(parsed, Shapes.Shelters.Root).Message,
                };
                session.Print.One(
                    Shapes.Shelters,
                    await session.Shelters.CreateShelterAsync(request, cancellationToken: token)
                );
            }
        );
        return command;
    }

    private static Command Update(Session session)
    {
        var (id, etag) = (FieldOptions.Id(), FieldOptions.Etag());
        var command = new Command("update", "Changes the fields that are given.") { id, etag };
        var fields = new FieldOptions(Shapes.Shelters, command);
        command.SetAction(
            async (parsed, token) =>
            {
                var shelter = (Shelter)fields.Read(parsed, Shapes.Shelters.Root).Message;
                (shelter.Id, shelter.Etag) = (parsed.GetValue(id), parsed.GetValue(etag));
                session.Print.One(
                    Shapes.Shelters,
                    await session.Shelters.UpdateShelterAsync(new() { Shelter = shelter }, cancellationToken: token)
                );
            }
        );
        return command;
    }

    private static Command Delete(Session session)
    {
        var (id, etag) = (FieldOptions.Id(), FieldOptions.Etag());
        var force = new Option<bool>("--force")
        {
            Description = "Deletes its animals too, in a way that undelete can take back.",
        };
        var command = new Command("delete", "Removes a shelter for good.") { id, force, etag };
        command.SetAction(
            async (parsed, token) =>
            {
                var request = new DeleteShelterRequest
                {
                    Id = parsed.GetValue(id),
                    Force = parsed.GetValue(force),
                    Etag = parsed.GetValue(etag),
                };
                await session.Shelters.DeleteShelterAsync(request, cancellationToken: token);
                session.Terminal.Note($"Deleted shelter {request.Id}.");
            }
        );
        return command;
    }
}
