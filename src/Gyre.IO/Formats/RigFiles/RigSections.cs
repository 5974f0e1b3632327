using Gyre.IO.Formats.Toml;
using Gyre.Rigs;

namespace Gyre.IO.Formats.RigFiles;

/// <summary>Builds the rig from the sections that describe the hardware, and notes each value that it used.</summary>
internal sealed class RigSections(TomlValues values)
{
    private enum Shape
    {
        Circle,
        Ellipse,
        Polygon,
    }

    private enum ProtocolName
    {
        Reference,
        Adjacent,
    }

    public static IReadOnlyList<string> Keys { get; } =
    [
        "vessel.shape", "vessel.radius_m", "vessel.radius_y_m", "vessel.sides", "vessel.corners_m", "vessel.depth_m",
        "electrodes.count", "electrodes.width_m", "electrodes.first_angle_deg", "electrodes.direction", "electrodes.angles_deg", "electrodes.contact_ohm_m2",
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
        double Depth() => Required("vessel.depth_m", "0.03");
        switch (Choice("vessel.shape", Shape.Circle))
        {
            case Shape.Circle:
                Refuse("does not apply to a circle, the default shape", "vessel.radius_y_m", "vessel.sides", "vessel.corners_m");
                return Vessel.Circle(Required("vessel.radius_m", "0.075"), Depth());
            case Shape.Ellipse:
                Refuse("does not apply to an ellipse", "vessel.sides", "vessel.corners_m");
                return Vessel.Ellipse(Required("vessel.radius_m", "0.075"), Required("vessel.radius_y_m", "0.05"), Depth());
            default:
                Refuse("does not apply to a polygon", "vessel.radius_y_m");
                return Vessel.Polygon(ReadCorners(), Depth());
        }
    }

    private IEnumerable<Point> ReadCorners()
    {
        if (Note("vessel.sides", values.Integer("vessel.sides")) is not { } sides)
        {
            double[][] corners = values.Pairs("vessel.corners_m") ?? throw values.Missing("vessel.corners_m", "[[0.1, -0.05], [0.1, 0.05], [-0.1, 0.05], [-0.1, -0.05]]");
            Refuse("has no meaning beside vessel.corners_m", "vessel.radius_m");
            return Note("vessel.corners_m", corners).Select(corner => new Point(corner[0], corner[1]));
        }

        // A regular polygon, with the middle of a side on +x.
        Refuse("has no meaning beside vessel.sides", "vessel.corners_m");
        double radius = Required("vessel.radius_m", "0.075");
        return sides is >= 3 and <= 200 && radius > 0
            ? Enumerable.Range(0, sides).Select(i => Point.Polar(radius, Math.Tau * (i + 0.5) / sides))
            : throw new SettingException("vessel.sides", "this polygon can't be built. Give from 3 to 200 sides, and a positive radius_m to the corners.");
    }

    private Electrodes ReadElectrodes()
    {
        int count = Note("electrodes.count", values.Integer("electrodes.count") ?? throw values.Missing("electrodes.count", "16"));
        var electrodes = new Electrodes
        {
            Count = count,
            ContactsOhmSquareMetres = Note("electrodes.contact_ohm_m2", values.Numbers("electrodes.contact_ohm_m2", Math.Clamp(count, 0, Electrodes.Most))),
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
        Note(key, TomlValues.WordFor(choice));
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
