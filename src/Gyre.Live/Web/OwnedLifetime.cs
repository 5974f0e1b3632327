using Microsoft.Extensions.Hosting;

namespace Gyre.Live.Web;

/// <summary>Leaves the process's signals to whoever started the host.</summary>
internal sealed class OwnedLifetime : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
