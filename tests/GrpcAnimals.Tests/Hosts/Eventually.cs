namespace GrpcAnimals.Tests;

internal static class Eventually
{
    /// <summary>Polls for what another thread or process brings about. The limit only keeps a failure from hanging.</summary>
    public static async Task TrueAsync(Func<Task<bool>> condition)
    {
        var limit = DateTime.UtcNow.AddSeconds(60);
        while (!await condition())
        {
            Assert.True(DateTime.UtcNow < limit, "The condition never came true.");
            await Task.Delay(20);
        }
    }
}
