using System.CommandLine;
using System.Globalization;
using System.Net;
using System.Numerics;
using Gyre.Analysis;
using Gyre.IO;
using Gyre.IO.Formats;
using Gyre.IO.Formats.Results;
using Gyre.IO.Formats.RigFiles;
using Gyre.Rigs;

namespace Gyre.Cli;

/// <summary>The arguments that commands share, and what they stand for.</summary>
internal sealed class Options
{
    public Argument<string> Frames { get; } =
        new("FRAMES")
        {
            Description =
                "The recording: text, JSON, Excel, MATLAB, NumPy, HDF5, Goe-MF, Sciospec, ABMN rows, or a folder of frames. "
                + "FILE:name picks a variable or sheet.",
        };

    public Option<string> Rig { get; } =
        new("--rig")
        {
            Description = "The rig file: vessel, electrodes and protocol, in TOML.",
            HelpName = "RIG",
            Required = true,
        };

    public Option<string[]> Set { get; } =
        new("--set")
        {
            Description = "Overrides a key of the rig file. May be repeated.",
            HelpName = "section.key=value",
        };

    public Option<string> Out { get; } =
        new("--out")
        {
            Description = "The folder for the results. It replaces an earlier run's only at the end.",
            HelpName = "DIR",
            Required = true,
        };

    public Option<string> Range { get; } =
        new("--frames")
        {
            Description = "The frames to use, counted from 1 and inclusive. Either end may be left out.",
            HelpName = "FIRST:LAST",
        };

    public Option<string> Reference { get; } =
        new("--reference")
        {
            Description =
                "Frames of the vessel holding liquid alone, by which every channel is calibrated: "
                + "a range of this recording, or another file.",
            HelpName = "FILE|FIRST:LAST",
        };

    public Option<long?> Frame { get; } =
        Number<long>("--frame", "N", "The frame to use, counted from 1. Default: the first.", 1, long.MaxValue);

    public Option<long?> Seed { get; } =
        Number<long>("--seed", "N", "Fixes every random draw. Default: 1.", 0, long.MaxValue);

    public Option<int?> Threads { get; } =
        Number(
            "--threads",
            "N",
            "The most threads to use; the results do not depend on it. Default: one a core.",
            1,
            1024
        );

    public Option<int?> Grid { get; } =
        Number(
            "--grid",
            "N",
            "Pixels across each image. Default: 64, and 24 in a volume.",
            PixelGrid.Fewest,
            PixelGrid.Most
        );

    public Option<int?> SaveEvery { get; } =
        Number(
            "--save-every",
            "N",
            "Stores the images of every Nth frame; 0 stores none. Default: 1, or what keeps a volume to 200 images.",
            0,
            int.MaxValue
        );

    public Option<double?> Forecast { get; } =
        Number("--forecast", "SECONDS", "Also predicts this far ahead of each frame.", 0, 1e9);

    public Option<IPAddress> Bind { get; } =
        Address("--bind", "The address to serve on. Any but loopback, the default, needs a secret in GYRE_TOKEN.");

    public Option<bool> NoReport { get; } = new("--no-report") { Description = "Leaves out report.html." };

    /// <summary>An option that takes an IP address.</summary>
    public static Option<IPAddress> Address(string name, string description) =>
        new(name)
        {
            Description = description,
            HelpName = "ADDRESS",
            CustomParser = result =>
            {
                string text = result.Tokens[0].Value;
                if (IPAddress.TryParse(text == "localhost" ? "127.0.0.1" : text, out IPAddress? address))
                    return address;
                result.AddError($"{name}: {InputException.Quote(text)} is no IP address. Give one of this machine's.");
                return null;
            },
        };

    /// <summary>An option that takes one number within limits.</summary>
    public static Option<T?> Number<T>(string name, string helpName, string description, T least, T most)
        where T : struct, INumber<T>, IMinMaxValue<T> =>
        new(name)
        {
            Description = description,
            HelpName = helpName,
            CustomParser = result =>
            {
                string text = result.Tokens[0].Value;
                bool isNumber = T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out T value);
                if (isNumber && value >= least && value <= most)
                    return value;
                string range = most == T.MaxValue ? $"of {least} or more" : $"from {least} to {most}";
                string kind = typeof(T) == typeof(double) ? "number" : "whole number";
                result.AddError($"{name}: {InputException.Quote(text)} can't be used. Give a {kind} {range}.");
                return null;
            },
        };

    /// <summary>
    /// Sets a command's action, with the rig file read and every faulty setting traced back to its line.
    /// </summary>
    public Command WithRig(Command command, Func<ParseResult, RigFile, int> action)
    {
        command.SetAction(parsed =>
        {
            RigFile rig = RigFile.Read(parsed.GetRequiredValue(Rig), parsed.GetValue(Set) ?? []);
            if (command.Options.Contains(Out))
                ResultWriter.RequireWritable(parsed.GetRequiredValue(Out));
            try
            {
                return action(parsed, rig);
            }
            catch (SettingException fault)
            {
                throw rig.Locate(fault);
            }
        });
        return command;
    }

    public RunOptions RunOptions(ParseResult parsed)
    {
        var defaults = new RunOptions();
        return new RunOptions
        {
            Seed = parsed.GetValue(Seed) ?? defaults.Seed,
            Threads = parsed.GetValue(Threads) ?? defaults.Threads,
            Cache = CacheFolder.ForUser(),
        };
    }

    public ResultOptions ResultOptions(ParseResult parsed)
    {
        var options = new ResultOptions
        {
            ForecastSeconds = parsed.GetValue(Forecast),
            Report = !parsed.GetValue(NoReport),
        };
        return parsed.GetValue(Grid) is { } across ? options with { PixelsAcross = across } : options;
    }

    /// <summary>The same for a known number of frames, with the rig's defaults.</summary>
    public ResultOptions ResultOptions(ParseResult parsed, Rig rig, long frames)
    {
        int saveEvery = parsed.GetValue(SaveEvery) ?? IO.Formats.Results.ResultOptions.UsualSaveEvery(rig, frames);
        return (ResultOptions(parsed) with { SaveEvery = saveEvery }).For(rig);
    }

    public (long First, long Last) RangeIn(Recording recording, ParseResult parsed) =>
        RangeIn(recording, Range.Name, parsed.GetValue(Range) ?? ":");

    public static (long First, long Last) RangeIn(Recording recording, string option, string text)
    {
        string[] ends = text.Split(':', StringSplitOptions.TrimEntries);
        static long End(string digits, long fallback) =>
            digits.Length == 0 ? fallback
            : long.TryParse(digits, CultureInfo.InvariantCulture, out long value) ? value
            : 0;
        long first = End(ends[0], 1);
        long last = End(ends[^1], recording.Count);
        return ends.Length <= 2 && first >= 1 && first <= last && last <= recording.Count
            ? (first, last)
            : throw new InputException(
                $"{option} {InputException.Quote(text)}",
                $"this is not a range within {recording.Path}. Give FIRST:LAST, from 1:{recording.Count}."
            );
    }

    public Frame FrameIn(Recording recording, ParseResult parsed)
    {
        long number = parsed.GetValue(Frame) ?? RangeIn(recording, parsed).First;
        return recording.Read(number, number).FirstOrDefault()
            ?? throw new InputException(
                $"--frame {number}",
                $"{recording.Path} has no such frame. Give one from 1 to {recording.Count}."
            );
    }
}
