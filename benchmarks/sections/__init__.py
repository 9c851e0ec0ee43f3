"""Each section takes the `Bench` and gives its tables."""

from benchmarks.sections import algorithms, commands, files, queries, spiking

SECTIONS = {
    "waves": spiking.waves,
    "trials": spiking.trials,
    "distances": queries.distances,
    "eccentricities": queries.eccentricities,
    "triangles": queries.triangles,
    "weighted": queries.weighted,
    "reading": files.reading,
    "scale": files.scale,
    "commands": commands.commands,
    "toolchains": commands.toolchains,
    "loihi": commands.loihi,
    "algorithms": algorithms.algorithms,
}
