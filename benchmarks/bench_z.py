"""Z of a cubic and of DAK at a million points, against the peers and the memory floor."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from harness import Row, alternated, two_threads
from peers import GAS, MODEL, SAMPLES, z_functions
from pyrestoolbox import gas as restoolbox

import pvtkit as pvt
from pvtkit.arrays.threads import for_blocks

POINTS = 1_000_000
# The peers take one point a call, so their cost per point is the same on a sample.
PEER_POINTS = 2_000

_RANDOM = np.random.default_rng(0)
P, T = _RANDOM.uniform(1e6, 3e7, POINTS), _RANDOM.uniform(290, 420, POINTS)
X = SAMPLES.x[_RANDOM.integers(0, len(SAMPLES), POINTS)]


def nanoseconds(*calls: Callable[[], object]) -> list[float]:
    return [time / POINTS * 1e9 for time in alternated(*calls, rounds=25, repeat=2)]


def with_fastest_peer(
    rows: np.ndarray | None, *calls: Callable[[], object]
) -> tuple[list[float], tuple[str, float]]:
    """Return the nanoseconds a point of `calls`, and the fastest peer with its own."""
    compositions = [None] * PEER_POINTS if rows is None else list(rows[:PEER_POINTS])
    points = list(zip(P.tolist(), T.tolist(), compositions, strict=False))
    peers = {name: lambda z=z: [z(*point) for point in points] for name, z in z_functions().items()}
    for peer in peers.values():
        np.testing.assert_allclose(peer(), MODEL.z(P=P, T=T, x=rows)[:PEER_POINTS], rtol=0.03)
    times = nanoseconds(*calls, *peers.values())
    cost, name = min(zip(times[len(calls) :], peers, strict=True))
    return times[: len(calls)], (name, cost * POINTS / PEER_POINTS)


def dak_rows() -> list[Row]:
    dak = pvt.eos("dak", GAS, backend="fortran", sour_correction=False)
    tpc, ppc = (
        pvt.convert(dak.pseudo_critical[0], "K", "degR"),
        pvt.convert(dak.pseudo_critical[1], "Pa", "psia"),
    )
    psia = pvt.convert(P, "Pa", "psia")

    # pyResToolbox takes one temperature for the whole array, which spares it work.
    def peer() -> np.ndarray:
        return restoolbox.gas_z(psia, GAS.gas_gravity, 170.33, zmethod="DAK", tc=tpc, pc=ppc)

    np.testing.assert_allclose(peer(), dak.z(P=P, T=350.0), rtol=1e-4)
    ours, theirs = nanoseconds(lambda: dak.z(P=P, T=T), peer)
    return [
        Row("DAK Z", ours, "pyResToolbox", theirs, "ns/point", 15),
        two_cores("DAK Z", lambda: dak.z(P=P, T=T)),
    ]


def two_cores(work: str, call: object) -> Row:
    return two_threads(work, call, 1e9 / POINTS, "ns/point", rounds=150)


def hashing_on_two_cores() -> Row:
    """Time work that shares nothing, to show what this machine's second core can give at best."""
    half = bytes(2_500_000)

    def call() -> object:
        return for_blocks(2, 1, lambda _: hashlib.sha256(half))

    row = two_threads("The ceiling: a hash as long as PR Z", call, 1e3, "ms", rounds=150)
    return replace(row, peer="one thread", goal=None)


def run() -> list[Row]:
    scalars = list(zip(P[:PEER_POINTS].tolist(), T[:PEER_POINTS].tolist(), strict=True))
    models = MODEL, pvt.eos("rk", GAS), pvt.eos("pr", GAS, backend="numpy")
    (fixed, any_alpha, twin, scalar, floor), peer = with_fastest_peer(
        None,
        *(partial(model.z, P=P, T=T) for model in models),
        lambda: [MODEL.z(P=p, T=t) for p, t in scalars],
        lambda: P + T,
    )
    ones = np.ones(len(GAS))
    (by_rows, row_floor), row_peer = with_fastest_peer(
        X, partial(MODEL.z, P=P, T=T, x=X), lambda: P + T + X @ ones
    )
    return [
        Row("PR Z, 11 components", fixed, *peer, "ns/point", 1000),
        Row("PR Z, a composition per point", by_rows, *row_peer, "ns/point", 40),
        Row("PR Z, one scalar call", scalar * POINTS / PEER_POINTS, *peer, "ns", 3),
        Row("Z with an α other than Soave's (RK)", any_alpha, *peer, "ns/point"),
        Row("PR Z on the NumPy twin", twin, *peer, "ns/point"),
        *dak_rows(),
        two_cores("PR Z", lambda: MODEL.z(P=P, T=T)),
        two_cores("PR Z, a composition per point", lambda: MODEL.z(P=P, T=T, x=X)),
        hashing_on_two_cores(),
        Row("PR Z, against the floor", fixed, "`P + T`", floor, "ns/point"),
        Row(
            "PR Z, a composition per point, against the floor",
            by_rows,
            "`P + T + x @ 1`",
            row_floor,
            "ns/point",
        ),
    ]
