using System.CommandLine;
using System.Text.Json.Nodes;
using Gyre.Fields;
using Gyre.IO.Formats;
using Gyre.Rigs;
using Gyre.Solvers;

namespace Gyre.Cli.Commands;

internal static class ForwardCommand
{
    public static Command Create(Terminal terminal)
    {
        var options = new Options();
        var fieldPath = new Option<string>("--field") { Description = "The field, as JSON: log_level, bumps and discs.", HelpName = "FIELD", Required = true };
        var against = new Option<string>("--against") { Description = "Also prints the log-likelihood of a frame of this recording.", HelpName = "FRAMES" };
        var command = new Command("forward", "Prints the readings that a known field would give, in volts, with the s.d. of the solver's own error.")
        {
            options.Rig, fieldPath, against, options.Frame, options.Set, options.Seed, options.Threads,
        };
        return options.WithRig(command, (parsed, rig) =>
        {
            Field field = FieldFile.Read(parsed.GetRequiredValue(fieldPath));
            Recording? recording = parsed.GetValue(against) is { } path ? Recording.Open(path, rig) : null;
            if (recording is null && parsed.GetValue(options.Frame) is not null)
                throw new InputException("--frame", "there is no recording to take it from. Add --against FRAMES.");
            Frame? frame = recording is null ? null : options.FrameIn(recording, parsed);

            Prediction prediction = Model.Create(rig.Settings).Predict(field, frame);
            var json = new JsonObject { ["mean"] = ToJson(prediction.MeanVolts), ["sd"] = ToJson(prediction.SdVolts) };
            if (prediction.LogLikelihood is { } logLikelihood)
                json["log_likelihood"] = double.IsFinite(logLikelihood) ? logLikelihood : null;
            terminal.Warn(recording?.Warnings ?? []);
            terminal.Output.WriteLine(json.ToJsonString());
            return ExitCode.Done;
        });
    }

    private static JsonArray ToJson(IEnumerable<double> values) => [.. values.Select(value => (JsonNode)value)];
}
