using Gyre.Rigs;

namespace Gyre.IO.Formats.RigFiles;

/// <summary>Builds the rig from the sections that describe the hardware, and notes each value that it used.</summary>
internal sealed class RigSections(RigValues values)
{
    private enum Shape
    {
        Circle,
    }

    private enum ProtocolName
    {
        Reference,
        Adjacent,
    }

    public static IReadOnlyList<string> Keys { get; } =
    [
        "vessel.shape", "vessel.radius_m", "vessel.depth_m",
        "electrodes.count", "electrodes.width_m", "electrodes.first_angle_deg", "electrodes.direction", "electrodes.angles_deg",
        "protocol.name", "protocol.order", "protocol.driven", "protocol.reciprocals",
    ];

    public OrderedDictionary<string, object?> Used { get; } = [];

    public Rig Build()
    {
        Vessel vessel = ReadVessel();
        Electrodes electrodes = ReadElectrodes();
        return new Rig(vessel, electrodes, ReadProtocol(electrodes.Count));
    }

    private Vessel ReadVessel()
    {
        Choice("vessel.shape", Shape.Circle);
        return Vessel.Circle(Required("vessel.radius_m", "0.075"), Required("vessel.depth_m", "0.03"));
    }

    private Electrodes ReadElectrodes()
    {
        var electrodes = new Electrodes
        {
            Count = Note("electrodes.count", values.Integer("electrodes.count") ?? throw values.Missing("electrodes.count", "16")),
            WidthMetres = Note("electrodes.width_m", values.Number("electrodes.width_m")),
            AnglesDegrees = Note("electrodes.angles_deg", values.Numbers("electrodes.angles_deg")),
        };
        if (electrodes.AnglesDegrees is not null)
        {
            Refuse("has no meaning beside electrodes.angles_deg, which places every electrode", "electrodes.first_angle_deg", "electrodes.direction");
            return electrodes;
        }
        return electrodes with
        {
            FirstAngleDegrees = Note("electrodes.first_angle_deg", values.Number("electrodes.first_angle_deg") ?? 0),
            Direction = Choice("electrodes.direction", Direction.Counterclockwise),
        };
    }

    private Protocol ReadProtocol(int electrodes)
    {
        if (Choice("protocol.name", values.Choice<ProtocolName>("protocol.name") ?? throw values.Missing("protocol.name", "\"adjacent\"")) == ProtocolName.Reference)
        {
            Refuse("does not apply to the reference protocol", "protocol.order", "protocol.driven", "protocol.reciprocals");
            return Protocol.Reference(electrodes);
        }
        return Protocol.Adjacent(
            electrodes, Choice("protocol.order", ReadingOrder.FromFirst), Choice("protocol.driven", DrivenReadings.Absent), Note("protocol.reciprocals", values.Flag("protocol.reciprocals") ?? true));
    }

    private double Required(string key, string example) => Note(key, values.Number(key) ?? throw values.Missing(key, example));

    private T Choice<T>(string key, T fallback)
        where T : struct, Enum
    {
        T choice = values.Choice<T>(key) ?? fallback;
        Note(key, RigValues.WordFor(choice));
        return choice;
    }

    private T Note<T>(string key, T value)
    {
        Used[key] = value;
        return value;
    }

    private void Refuse(string reason, params string[] keys)
    {
        if (keys.FirstOrDefault(values.Has) is { } key)
            throw new SettingException(key, $"this key {reason}. Remove it.");
    }
}
