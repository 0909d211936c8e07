namespace GrpcAnimals.Tests;

internal static class Nginx
{
    /// <summary>Runs the manual's configuration in front of a server. The folder must have pets.crt and pets.key.</summary>
    public static async Task<Daemon> StartAsync(Scratch scratch, RestHost server, int port)
    {
        var manual = await File.ReadAllTextAsync(Path.Combine(Needs.Root, "docs", "operations.md"));
        var site = manual
            .Split("```nginx")[1]
            .Split("```")[0]
            .Replace(":5080/", $":{server.Rest.Port}/")
            .Replace(":5081;", $":{server.Grpc.Port};")
            .Replace("listen 443", $"listen 127.0.0.1:{port}")
            .Replace("/etc/ssl", scratch.Folder);
        var folders = string.Concat(
            "client_body proxy fastcgi uwsgi scgi".Split(' ').Select(kind => $"{kind}_temp_path {scratch.Folder};")
        );
        await File.WriteAllTextAsync(
            scratch.PathOf("nginx.conf"),
            $"daemon off; master_process off; pid nginx.pid; events {{}} http {{ access_log off; {folders} {site} }}"
        );
        return await Daemon.StartAsync(
            scratch,
            port,
            Needs.Program("nginx"),
            "-p",
            scratch.Folder,
            "-e",
            "stderr",
            "-c",
            "nginx.conf"
        );
    }
}
