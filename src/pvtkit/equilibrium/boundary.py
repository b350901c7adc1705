"""The envelope of one feed: its traced outline joined up, with its landmarks and what it lacks."""

import numpy as np

from pvtkit._types import BoolArray, FloatArray
from pvtkit.equilibrium.envelope import Conditions, Envelope
from pvtkit.errors import ConvergenceError, warn
from pvtkit.kernels.equilibrium_data import LN_P, LN_T, STALLED
from pvtkit.kernels.outline import Outline

# Helium, hydrogen or nitrogen send the cold end of a bubble line to enormous pressures. Below this
# share of the highest temperature the real fluid is solid, and a peak there is no landmark.
_FROZEN = 0.25


def _place(point: FloatArray) -> str:
    T, P = np.exp(point)
    return f"{T - 273.15:.1f} degC and {P / 1e5:.4g} bar"


def _joined(outline: Outline) -> tuple[FloatArray, FloatArray, BoolArray, BoolArray, BoolArray]:
    """Return P and T, and which points are bubble points, stable and critical."""
    no = np.zeros(1, dtype=bool)
    pieces = []
    for line in outline.lines:
        order = slice(None, None, -1 if line is outline.bubble_line else 1)
        columns = *line.points[:, [LN_P, LN_T]].T, *line.nodes[1:], line.is_critical
        pieces.append([column[order] for column in columns])
        pieces.append([np.full(1, np.nan), np.full(1, np.nan), no, ~no, no])
    ln_p, ln_t, is_bubble, is_stable, is_critical = map(
        np.concatenate, zip(*pieces[:-1], strict=True)
    )
    return np.exp(ln_p), np.exp(ln_t), is_bubble, is_stable, is_critical


def _gaps(outline: Outline, has_bubble_line: bool) -> list[str]:
    """Say which branches the envelope lacks."""
    gaps = [
        f"The phase boundary could not be traced beyond {_place(end)}; a third phase may be near."
        for end in outline.loose_ends
    ]
    if not outline.has_start:
        gaps.append("The envelope lacks its dew line: no stable dew point was found to start from.")
    if not has_bubble_line and outline.is_complete:
        gaps.append(
            "The envelope has no stable bubble line: its dew line runs on to the highest pressure "
            "or the lowest temperature traced."
        )
    elif not has_bubble_line:
        gaps.append("The envelope lacks its bubble line.")
    return gaps


def _quality_line(outline: Outline, share: float) -> Conditions | None:
    line = outline.solver(share).trace_upwards(outline.floor)
    if line is None or (line.ending == STALLED and outline.lines[0].is_closed):
        warn(f"The line of vapour fraction {share:g} could not be traced to its end.")
    return Conditions(*np.exp(line.points[:, [LN_P, LN_T]].T)) if line else None


def draw_envelope(outline: Outline, quality: list[float], *, quiet: bool = False) -> Envelope:
    """Join the lines, dew side first, and find the landmarks."""
    if not outline.lines:
        raise ConvergenceError(
            f"Found neither a dew nor a bubble point at {np.exp(outline.floor):g} Pa to start the "
            "phase boundary from; check the components' constants."
        )
    P, T, is_bubble, is_stable, is_critical = _joined(outline)
    missing = _gaps(outline, bool((is_bubble & is_stable).any()))
    if missing and not quiet:
        warn(" ".join(missing))
    frozen = _FROZEN * np.nanmax(T)
    if outline.frozen_corner is not None:
        frozen = max(frozen, 1.05 * np.exp(outline.frozen_corner[0]))
        missing.append(
            f"Below {_place(outline.frozen_corner)} the liquid separates into two, and the "
            "boundary between them is not traced."
        )

    def peak(values: FloatArray) -> Conditions | None:
        """Return the highest stable turning point. An end of a line is not one."""
        turns = 1 + np.flatnonzero((values[1:-1] >= values[:-2]) & (values[1:-1] >= values[2:]))
        turns = turns[is_stable[turns] & (T[turns] > frozen)]
        if not turns.size:
            return None
        index = turns[values[turns].argmax()]
        return Conditions(float(P[index]), float(T[index]))

    critical = np.flatnonzero(is_critical & is_stable)[:1]
    return Envelope(
        P,
        T,
        is_bubble,
        is_stable,
        critical_point=next((Conditions(float(P[i]), float(T[i])) for i in critical), None),
        cricondenbar=peak(P),
        cricondentherm=peak(T),
        quality_lines={s: found for s in quality if (found := _quality_line(outline, s))},
        missing=tuple(missing),
    )
