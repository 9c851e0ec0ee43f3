"""Programs on Lava's stock fixed-point processes. `docs/loihi.md` explains the rewrites.

program -> `design` (worst cases, within `limits`) -> `circuit` (arrays) -> `processes` (Lava).
Only the last of these needs Lava.
"""
