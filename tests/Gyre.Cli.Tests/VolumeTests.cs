using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;

namespace Gyre.Cli.Tests;

/// <summary>The commands on a short cone with two rings and a tapering core, and on a meshed tank.</summary>
public sealed class VolumeTests : IDisposable
{
    private const string Python = "/usr/bin/python3";

    private static readonly string Rig = Repository.File("tests/fixtures/volume/rig.toml");
    private static readonly string Frames = Repository.File("tests/fixtures/volume/frames.csv");

    // The scenario's shares of the vessel's radius, times that radius at each ring.
    private static readonly double[] DiametersMetres = [2 * 0.29 * 0.0395, 2 * 0.41 * 0.0455];

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_folder_that_cannot_be_made_is_refused_before_the_set_up()
    {
        string folder = Path.Combine(_scratch.Write("file.txt", ""), "deep", "run");
        string refusal = Cli.Refuse("track", Frames, "--rig", Rig, "--out", folder);
        Assert.Contains("file.txt is not a folder", refusal);
        Assert.DoesNotContain("Setting up", refusal);
    }

    [Fact]
    public void A_run_finds_the_core_at_each_ring_resumes_exactly_and_opens_in_xarray_and_VTK()
    {
        string[] track = ["track", Frames, "--rig", Rig, "--grid", "12", "--forecast", "0.5", "--save-every", "3"];
        Outcome whole = Cli.Succeed([.. track, "--out", _scratch["whole"]]);
        Assert.Contains("Setting up: building the prior", whole.Error);
        var table = Cli.Table(_scratch["whole/frames.csv"]);
        foreach ((int ring, double diameter) in DiametersMetres.Index())
            Assert.Equal(diameter, table[$"ring{ring + 1}_core_diameter_m"][^1], 0.1 * diameter);
        Assert.Equal(1, table["alarm_thin"][^1]);

        // The second part saves no image, so fields.vtu must come from the first part's.
        string[] inParts = [.. track, "--out", _scratch["parts"], "--resume"];
        Cli.Succeed([.. inParts, "--frames", "1:7"]);
        Assert.Contains("after the 7 done before", Cli.Succeed(inParts).Output);
        foreach (string name in (string[])["frames.csv", "fields.nc", "fields.vtu"])
            Assert.Equal(File.ReadAllBytes(_scratch[$"whole/{name}"]), File.ReadAllBytes(_scratch[$"parts/{name}"]));

        JsonNode opened = OpenInPython(_scratch["whole"]);
        Assert.Equal("time z y x: 3 12 12 12", (string)opened["dimensions"]!);
        Assert.Equal(7, (int)opened["vtk_frame"]!);
        Assert.Equal(0, (double)opened["largest_gap"]!);
        Assert.Equal(
            Math.PI / 3 * 0.1 * ((0.035 * 0.035) + (0.035 * 0.05) + (0.05 * 0.05)),
            (double)opened["vtk_volume"]!,
            2e-5
        );
        Assert.Equal(DiametersMetres[1], (double)opened["upper_diameter"]!, 0.004);
        Assert.InRange((double)opened["right"]!, 0, 0.1 * (double)opened["left"]!);
    }

    [Fact]
    public void A_simulation_has_its_truth_for_each_ring_and_the_speed()
    {
        string scenario = _scratch.Write(
            "ball.toml",
            "frames = 2\ncore = { radius = 0.5, floor_radius = 0.2, wander = 0 }\n"
                + "plume = { z = 0.2, rise_per_frame = 0.5, angle_deg = 90, deg_per_frame = 0, orbit = 0.7 }"
        );
        Cli.Succeed(
            "simulate",
            scenario,
            "--rig",
            Rig,
            "--out",
            _scratch["sim"],
            "--grid",
            "10",
            "--set",
            "dynamics.kind=flow",
            "--set",
            "dynamics.axial_speed_m_per_s=-0.02"
        );
        var truth = Cli.Table(_scratch["sim/truth.csv"]);
        Assert.Equal(DiametersMetres[0], truth["ring1_core_diameter_m"][0], 1e-5);
        Assert.Equal(DiametersMetres[1], truth["ring2_core_diameter_m"][0], 1e-5);
        Assert.Equal([0.02, 0.045], truth["plume_z_m"]);
        Assert.Equal([-0.02, -0.02], truth["axial_speed_m_per_s"]);

        var images = new NetCdf(_scratch["sim/truth.nc"]);
        int brightest = images["conductivity"][1].Index().MaxBy(voxel => voxel.Item).Index;
        Assert.Equal(0.045, images["z"][0][brightest / 100], 1e-9);
        Assert.Equal(0.029, images["y"][0][brightest / 10 % 10], 0.005);
    }

    [Theory]
    [InlineData("sound", "(?s)Ring 2, at z = 0.07 m\n +9 .*sound.*rig file agree")]
    [InlineData("negated", "data.scale = -1")]
    [InlineData("in millivolts", "data.scale = 0.001")]
    [InlineData("from the drive", "protocol.order = \"from-drive\"")]
    [InlineData("shuffled", "Nothing fits well")]
    public void The_check_names_what_is_wrong(string change, string expected)
    {
        Func<double[], IEnumerable<double>> spoil = change switch
        {
            "negated" => volts => volts.Select(value => -value),
            "in millivolts" => volts => volts.Select(value => 1000 * value),

            "from the drive" => volts => volts.Chunk(5).SelectMany((readings, drive) => FromDrive(readings, drive % 8)),
            "shuffled" => volts => volts.Select((_, i) => volts[i * i * i % 79]),
            _ => volts => volts,
        };
        double[] first =
        [
            .. File.ReadLines(Frames)
                .ElementAt(1)
                .Split(',')
                .Skip(1)
                .Select(cell => double.Parse(cell, CultureInfo.InvariantCulture)),
        ];
        string path = _scratch.Write(
            "frame.csv",
            string.Join(',', spoil(first).Select(value => value.ToString("R", CultureInfo.InvariantCulture)))
        );
        Outcome outcome = Cli.Run("check", path, "--rig", Rig);
        Assert.Equal(change == "sound" ? 0 : 2, outcome.Code);
        Assert.Matches(expected, (outcome.Output + outcome.Error).ReplaceLineEndings("\n"));
    }

    [Theory]
    [InlineData("vvAvg1", false)]
    [InlineData("vvAvg2", true)]
    public void A_real_bad_contact_is_named_beside_a_sound_reference(string variable, bool isBad)
    {
        string file = Repository.Data("ottawa-two-rings/avgdata_ph2t1.mat");
        Outcome outcome = Cli.Succeed(
            "check",
            $"{file}:{variable}",
            "--reference",
            $"{file}:vvRef",
            "--rig",
            Repository.File("examples/rigs/ottawa-two-rings.toml")
        );
        Assert.Equal(isBad, outcome.Error.Contains("Reciprocal readings on electrode 8 differ"));
    }

    [Theory]
    [InlineData("--segment", "--segment: this can't serve a volume")]
    [InlineData("--steps=4000", "--steps: this can't serve a volume")]
    [InlineData("--grid=200", "--grid: 200 voxels across")]
    public void What_cannot_serve_a_volume_is_refused_before_the_set_up(string option, string expected) =>
        Assert.Contains(expected, Cli.Refuse("image", Frames, "--rig", Rig, "--out", _scratch["out"], option));

    [Fact]
    public void A_run_on_a_mesh_resumes_after_the_mesh_is_moved_but_not_after_it_is_changed()
    {
        string mesh = File.ReadAllText(Repository.File("tests/fixtures/meshes/tank.msh"));
        string rig = _scratch.Write(
            "tank.toml",
            """
            vessel.mesh = "tank.msh"
            protocol = { name = "adjacent", current_a = 0.001 }
            noise = { relative = 0.01, lasting_share = 0 }
            prior = { median_s_per_m = 1, log_sd = 0.2, length_m = 0.06 }
            dynamics.memory_s = 5
            solver = { resolution = "coarse", model_error = false }
            """
        );
        _scratch.Write("tank.msh", mesh);
        string ball = _scratch.Write(
            "ball.json",
            """{"log_level": 0, "bumps": [{"height": 1, "x": 0.15, "y": 0.04, "z": 0.025, "width": 0.02}]}"""
        );
        string frame = JsonNode.Parse(Cli.Succeed("forward", "--rig", rig, "--field", ball).Output)![
            "mean"
        ]!.ToJsonString()[1..^1];
        string[] track =
        [
            "track",
            _scratch.Write("frames.csv", $"{frame}\n{frame}\n"),
            "--rig",
            rig,
            "--out",
            _scratch["out"],
            "--grid",
            "8",
            "--resume",
        ];
        Cli.Succeed([.. track, "--frames", "1:1"]);
        var fields = new NetCdf(_scratch["out/fields.nc"]);
        int brightest = fields["log_mean"][0].Index().MaxBy(voxel => voxel.Item).Index;
        Assert.InRange(fields["z"][0][brightest / 64], 0.01, 0.05);

        _scratch.Write(
            "tank.msh",
            mesh.Replace("electrode1\"", "first\"")
                .Replace("electrode2\"", "electrode1\"")
                .Replace("first\"", "electrode2\"")
        );
        Assert.Contains("vessel.mesh was \"the mesh with checksum", Cli.Run(track).Error);
        File.Delete(_scratch["tank.msh"]);
        Assert.Contains("vessel.mesh: there is no file", Cli.Refuse(track));
        Assert.Contains(
            "after the 1 done before",
            Cli.Succeed([.. track, "--set", $"vessel.mesh={_scratch.Write("moved.msh", mesh)}"]).Output
        );
    }

    // Of a drive's five readings, those on the electrodes before it go to the end.
    private static double[] FromDrive(double[] readings, int drive)
    {
        int before = drive is > 1 and < 7 ? drive - 1 : 0;
        return [.. readings[before..], .. readings[..before]];
    }

    private static JsonNode OpenInPython(string folder)
    {
        const string Script = """
            import json, sys
            try:
                import xarray
                from vtkmodules.util.numpy_support import vtk_to_numpy
                from vtkmodules.vtkFiltersCore import vtkCellCenters
                from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
                from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
            except ImportError:
                sys.exit(77)
            fields = xarray.open_dataset(sys.argv[1] + "/fields.nc")
            last = fields.isel(time=-1)
            reader = vtkXMLUnstructuredGridReader()
            reader.SetFileName(sys.argv[1] + "/fields.vtu")
            def through(step):
                step.SetInputConnection(reader.GetOutputPort())
                step.Update()
                return step.GetOutput()
            cells = through(vtkCellSizeFilter())
            centres = vtk_to_numpy(through(vtkCellCenters()).GetPoints().GetData())
            places = {axis: xarray.DataArray(centres[:, i]) for i, axis in enumerate("xyz")}
            gaps = last["sd"].sel(places, method="nearest").values - vtk_to_numpy(cells.GetCellData().GetArray("sd"))
            print(json.dumps({
                "dimensions": " ".join(fields["mean"].dims) + ": " + " ".join(map(str, fields["mean"].shape)),
                "vtk_frame": int(reader.GetOutput().GetFieldData().GetArray("frame").GetValue(0)),
                "vtk_volume": float(vtk_to_numpy(cells.GetCellData().GetArray("Volume")).sum()),
                "largest_gap": float(abs(gaps).max()),
                "upper_diameter": float(last["core_diameter_m"].sel(z=0.07, method="nearest")),
                "right": float(last["mean"].sel(x=0.02, y=0.001, z=0.07, method="nearest")),
                "left": float(last["mean"].sel(x=-0.02, y=0.001, z=0.07, method="nearest")),
            }))
            """;
        Assert.SkipUnless(File.Exists(Python), "Python is absent.");
        using Process python = Process.Start(
            new ProcessStartInfo(Python, ["-c", Script, folder]) { RedirectStandardOutput = true }
        )!;
        string output = python.StandardOutput.ReadToEnd();
        python.WaitForExit();
        Assert.SkipWhen(python.ExitCode == 77, "python3-xarray or python3-vtk9 is absent.");
        return JsonNode.Parse(output)!;
    }
}
