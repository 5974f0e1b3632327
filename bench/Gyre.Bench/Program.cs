using Gyre.Bench;

(string Name, string Description, Action Run)[] benchmarks =
[
    ("speed", "the next six, and again without AVX-512 (about 12 minutes)", Speed.Run),
    ("frames", "a frame with its gain held and renewed, and cold starts with many electrodes", FrameSpeed.Run),
    ("collocation", "the paper's likelihood against OpenBLAS, and its scaling over threads", CollocationSpeed.Run),
    ("elements", "the element solver against CHOLMOD, and both filters and set-up in yardsticks", ElementSpeed.Run),
    ("tall-speed", "a frame, the set-up and the memory of a tall vessel", TallSpeed.Run),
    ("kernels", "each kernel's share of the core's peak", KernelSpeed.Run),
    ("commands", "whole commands, and how they scale with frames and particles", CommandSpeed.Run),
    ("reading", "the time and memory that each text layout takes to read", ReadingSpeed.Run),
    (
        "paper",
        "the paper's method on the Leeds recording: spread, cost, repeatability (about 10 minutes)",
        PaperOnLeeds.Run
    ),
    ("reproduce", "the cost and the spreads of gyre reproduce (about 45 minutes)", Reproductions.RunFull),
    ("reproduce-quick", "the same with --quick, on three seeds (about 10 minutes)", Reproductions.RunQuick),
    ("modes", "the weights of known modes in 50 dimensions, on 40 seeds", ModeWeights.Run),
    ("coverage", "coverage of the Gaussian filter on simulated truth (about 5 minutes)", Coverage.RunGaussian),
    ("coverage-tall", "the same in a tall vessel (about 3 minutes)", Coverage.RunTall),
    (
        "coverage-particles",
        "the same for the particle filter, beside the Gaussian one (about 8 minutes)",
        ParticleCoverage.Run
    ),
    ("tall", "plain liquid and cores in tall vessels, from independent solvers, with no reference", TallVessels.Run),
    ("heights", "how often a tall vessel that is declared flat is noticed, and the reverse", HeightWarnings.Run),
    (
        "init",
        "how often gyre init works out a simulated rig of any count, protocol, sign and offset",
        RigSearches.RunInit
    ),
    ("noise", "the noise that gyre check measures while things move, against the truth", RigSearches.RunNoise),
    ("cores", "the size and place of simulated air cores, and the coverage of their intervals", AirCores.RunSizes),
    (
        "collapses",
        "the forecast alarm on 100 collapsing cores and 100 healthy ones (about 5 minutes)",
        AirCores.RunCollapses
    ),
    (
        "volume-speed",
        "a frame, the set-up and the memory of two rings, and their factorisation against CHOLMOD",
        VolumeSpeed.Run
    ),
    ("eight-rings", "the same costs for eight rings (about 4 minutes)", VolumeSpeed.RunEightRings),
    ("volume-coverage", "coverage at two rings and between them (about 5 minutes)", VolumeCoverage.Run),
    ("cones", "tapering cores in a cone, from an independent solver, with no reference", TaperingCores.RunSizes),
    ("cone-collapses", "each ring's alarm as a core collapses from the bottom", TaperingCores.RunCollapses),
    ("flow", "the speed between two rings, from an independent solver, beside cross-correlation", Flows.Run),
    ("volume-tanks", "the ACT 5 sphere, the Ottawa ball between two rings, and ResIPy's salt front", VolumeTanks.Run),
    ("live", "the live path's frame rate and delay, with Chromium attached", LivePath.RunSpeed),
    ("million", "the monitor's memory over a million frames (about 10 minutes)", LivePath.RunMillion),
    ("plant", "a node's frame rate against plain runs of gyre track, and the memory of 100 sensors", PlantScale.Run),
    ("leeds", "both filters and the swirl forecast on the Leeds recording, with real electrodes", ElementsOnLeeds.Run),
    ("tanks", "moving objects in the Sciospec, IIRC and Ottawa recordings", MovingObjects.Run),
    ("trust", "verdicts on sound and on broken recordings, and coverage under channel error", Verdicts.Run),
    ("edges", "coverage of the plain liquid round solids, real and simulated, and of agar", Edges.Run),
    ("kit4", "the objects in the KIT4 tank", SolidObjects.RunKit4),
    ("ktc", "the training targets of the Kuopio Tomography Challenge 2023", SolidObjects.RunKtc),
    ("shapes", "simulated targets of varied shapes on that rig", SolidObjects.RunSimulated),
    ("uneven", "the same in a liquid that is not uniform", SolidObjects.RunUneven),
];

if (args.Length == 0 || args.Except(benchmarks.Select(benchmark => benchmark.Name)).Any())
{
    Console.Error.WriteLine("Name one or more benchmarks, and run from the root of the repository:");
    foreach (var benchmark in benchmarks)
        Console.Error.WriteLine($"  {benchmark.Name, -20} {benchmark.Description}");
    return 2;
}

foreach (string name in args)
    benchmarks.Single(benchmark => benchmark.Name == name).Run();
return 0;
