using System.CommandLine;
using Grpc.Core;

namespace GrpcAnimals.Cli;

internal static class GetCommand
{
    public static Command Build(Session session)
    {
        var ids = FieldOptions.Ids();
        var showDeleted = new Option<bool>("--show-deleted") { Description = "Finds it even if it is deleted." };
        var command = new Command("get", "Shows animals in full.") { ids, showDeleted };
        command.SetAction(
            async (parsed, token) =>
            {
                var (missing, shown) = (new List<string>(), 0);
                foreach (var id in parsed.GetRequiredValue(ids))
                {
                    try
                    {
                        var request = new GetAnimalRequest { Id = id, ShowDeleted = parsed.GetValue(showDeleted) };
                        var animal = await session.Animals.GetAnimalAsync(request, cancellationToken: token);
                        await session.Terminal.Out.WriteAsync(
                            shown++ > 0 && !session.AsJson ? Environment.NewLine : ""
                        );
                        session.Print.One(Shapes.Animals, animal);
                    }
                    catch (RpcException error) when (error.GetReason() == "NOT_FOUND")
                    {
                        missing.AddRange(session.Explain(error));
                    }
                }

                if (missing.Count > 0)
                {
                    throw new UserException(missing);
                }
            }
        );
        return command;
    }
}
