using Gyre.IO.Formats.RigFiles;
using Gyre.IO.Formats.Text;
using Gyre.Rigs;

namespace Gyre.IO.Formats;

/// <summary>A file of frames, checked from end to end on opening and then streamed.</summary>
public abstract class Recording
{
    private protected Recording(string path) => Path = path;

    /// <summary>Where the frames are.</summary>
    public string Path { get; }

    /// <summary>The number of frames.</summary>
    public long Count { get; private protected set; }

    /// <summary>What had to be assumed in reading the file.</summary>
    public abstract IReadOnlyList<string> Warnings { get; }

    /// <summary>Opens a recording of a rig.</summary>
    /// <exception cref="InputException">The file can't be read, or does not agree with the rig file.</exception>
    public static Recording Open(string path, RigFile rig) => new TextRecording(path, rig);

    /// <summary>Reads the frames from <paramref name="first"/> to <paramref name="last"/>, counted from 1 and inclusive, in volts and seconds.</summary>
    public abstract IEnumerable<Frame> Read(long first = 1, long last = long.MaxValue);
}
