"""The tables that sections fill. A loss or a miss is in bold."""

from dataclasses import dataclass, field

from benchmarks.bench import Timing


@dataclass
class Table:
    columns: list[str]
    rows: list[list[str]] = field(default_factory=list)
    caption: str = ""


class Races(Table):
    """Speed-up is the peer's time over ours, so "within 2 times of" is a target of 0.5."""

    def __init__(self) -> None:
        super().__init__(
            ["Job", "Graph", "Ours", "Peer", "Theirs", "Speed-up", "Target", "Verdict"]
        )

    def add(
        self, job: str, graph: str, ours: Timing, peer: str, theirs: Timing, target: float = 0
    ) -> None:
        aim = ["", ""]
        if target:
            aim = [f"{target:g}x", _verdict(target * ours.seconds / theirs.seconds)]
        times = [duration(ours), peer, duration(theirs)]
        self.rows.append([job, graph, *times, speed_up(ours, theirs), *aim])


class Limits(Table):
    def __init__(self) -> None:
        super().__init__(["Measure", "Value", "At most", "Verdict"])

    def add(self, measure: str, value: float, limit: float, unit: str) -> None:
        self.rows.append(
            [measure, figure(value) + unit, f"{limit:g}{unit}", _verdict(value / limit)]
        )


def duration(timing: Timing) -> str:
    seconds = timing.seconds
    text = f"{figure(seconds)} s" if seconds >= 1 else f"{figure(seconds * 1e3)} ms"
    return f"over {text}" if timing.stopped else text


def speed_up(ours: Timing, theirs: Timing) -> str:
    if ours.stopped and theirs.stopped:
        return "neither"
    ratio = theirs.seconds / ours.seconds
    text = f"{'over ' * theirs.stopped}{'under ' * ours.stopped}{figure(ratio)}x"
    return text if ratio >= 1 else f"**{text}**"


def figure(value: float) -> str:
    return f"{value:.0f}" if value >= 99.5 else f"{value:.3g}" if value >= 0.9 else f"{value:.2g}"


def _verdict(excess: float) -> str:
    return "met" if excess <= 1 else f"**missed** by {figure(excess)}x"
