using System.IO.Ports;
using System.Text;
using System.Text.RegularExpressions;
using Gyre.IO.Formats;
using Gyre.IO.Formats.Checkpoints;

namespace Gyre.Live.Feeds;

/// <summary>
/// A serial port, written <c>serial:/dev/ttyUSB0?baud=115200</c> or <c>serial:COM3</c>: eight bits, no parity, one stop
/// bit. DTR and RTS are raised, as a terminal does, unless <c>dtr=0</c> or <c>rts=0</c> is among the settings.
/// </summary>
internal sealed partial class SerialFeed : Feed
{
    private readonly string _port;
    private readonly int _baud;
    private readonly bool _raisesDtr;
    private readonly bool _raisesRts;

    public SerialFeed(string source)
    {
        Match match = Address().Match(source);
        if (!match.Success)
            throw new InputException(
                source,
                "this names no serial port. Write it as serial:/dev/ttyUSB0?baud=115200 or serial:COM3."
            );
        _port = match.Groups["port"].Value;
        _baud = int.TryParse(match.Groups["baud"].Value, out int baud) ? baud : 115_200;
        _raisesDtr = match.Groups["dtr"].Value != "0";
        _raisesRts = match.Groups["rts"].Value != "0";
    }

    /// <summary>
    /// The port, not yet open. Left to itself .NET lowers DTR, and boards with USB on the chip then send nothing.
    /// </summary>
    public SerialPort CreatePort() =>
        new(_port, _baud)
        {
            ReadTimeout = 200,
            DtrEnable = _raisesDtr,
            RtsEnable = _raisesRts,
        };

    protected override void Read(ref Place? place, Inbox inbox, CancellationToken stop)
    {
        using SerialPort port = CreatePort();
        var buffer = new byte[1 << 14];
        var lines = new LineSplitter(Encoding.UTF8, 0, inbox.Post);
        try
        {
            Open(port);
            Problem = null;
            while (!stop.IsCancellationRequested)
            {
                try
                {
                    int length = port.Read(buffer, 0, buffer.Length);
                    if (length <= 0)
                        throw new IOException("it was unplugged");
                    lines.Add(buffer.AsSpan(0, length));
                }
                catch (TimeoutException)
                {
                    // A port that has gone shows when its driver is asked, or else by its device's going.
                    _ = port.BytesToRead;
                    if (_port.StartsWith('/') && !File.Exists(_port))
                        throw new IOException("it was unplugged");
                }
            }
        }
        catch (Exception failure) when (IsPortFault(failure))
        {
            throw new IOException(
                $"The serial port {_port} can't be read: {(failure.InnerException ?? failure).Message}",
                failure
            );
        }
    }

    private void Open(SerialPort port)
    {
        try
        {
            port.Open();
        }
        catch (IOException)
        {
            // A pseudo-terminal has no such lines, and opens only if none is asked for.
            port.DtrEnable = false;
            port.RtsEnable = false;
            port.Open();
            RaiseIfPossible(port);
        }
    }

    // The first try may have failed only because the device was still coming up.
    private void RaiseIfPossible(SerialPort port)
    {
        try
        {
            port.DtrEnable = _raisesDtr;
            port.RtsEnable = _raisesRts;
        }
        catch (IOException)
        {
            // It has no such lines.
        }
    }

    private static bool IsPortFault(Exception failure) =>
        failure is IOException or UnauthorizedAccessException or InvalidOperationException or ArgumentException;

    [GeneratedRegex(
        @"\Aserial:(//)?(?<port>[^?]+)((?=\?)([?&](baud=(?<baud>[1-9][0-9]{1,7})|dtr=(?<dtr>[01])|rts=(?<rts>[01])))+)?\z",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Address();
}
