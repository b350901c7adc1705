"""Typical cuts of a reservoir fluid: Søreide's equations and the Katz-Firoozabadi table."""

import numpy as np

from pvtkit import FloatArray
from pvtkit_builtin.correlations.fractions.declare import known, positive, spec

_SOREIDE = "Søreide (1989), Dr.Ing. thesis, Trondheim"
_CUTS = "The Katz-Firoozabadi cuts"

# C6 to C45, ten to a line.
# fmt: off
_TB = (
    337, 366, 390, 416, 439, 461, 482, 501, 520, 539,
    557, 573, 586, 598, 612, 624, 637, 648, 659, 671,
    681, 691, 701, 709, 719, 728, 737, 745, 753, 760,
    768, 774, 782, 788, 796, 801, 807, 813, 821, 826,
)
_SG = (
    0.690, 0.727, 0.749, 0.768, 0.782, 0.793, 0.804, 0.815, 0.826, 0.836,
    0.843, 0.851, 0.856, 0.861, 0.866, 0.871, 0.876, 0.881, 0.885, 0.888,
    0.892, 0.896, 0.899, 0.902, 0.905, 0.909, 0.912, 0.915, 0.917, 0.920,
    0.922, 0.925, 0.927, 0.929, 0.931, 0.933, 0.934, 0.936, 0.938, 0.940,
)
_MOLAR_MASS = (
    84, 96, 107, 121, 134, 147, 161, 175, 190, 206,
    222, 237, 251, 263, 275, 291, 305, 318, 331, 345,
    359, 374, 388, 402, 416, 430, 444, 458, 472, 486,
    500, 514, 528, 542, 556, 570, 584, 598, 612, 626,
)
# fmt: on


def _katz_firoozabadi(carbon_number: FloatArray) -> tuple[FloatArray, ...]:
    """Average properties of the single-carbon-number cuts of condensates and oils."""
    return tuple(
        np.interp(carbon_number, np.arange(6, 46), column, left=np.nan, right=np.nan)
        for column in (_TB, _SG, _MOLAR_MASS)
    )


def _boiling_point(molar_mass: FloatArray, sg: FloatArray) -> FloatArray:
    """From molar mass and specific gravity; stays finite for the heaviest residues."""
    exponent = molar_mass * (3.462e-3 * sg - 4.922e-3) - 4.7685 * sg
    return 1928.3 - 1.695e5 * np.exp(exponent - 0.03522 * np.log(molar_mass) + 3.266 * np.log(sg))


def _specific_gravity(molar_mass: FloatArray, factor: FloatArray) -> FloatArray:
    """0.2855 + Cf·(M − 66)^0.13."""
    return 0.2855 + factor * (molar_mass - 66) ** 0.13


SPECS = [
    spec(
        "carbon_number_cut",
        "katz-firoozabadi",
        _katz_firoozabadi,
        {"carbon_number": positive("", (6, 45))},
        {"tb": positive("K"), "sg": positive(), "molar_mass": positive("g/mol")},
        reference="Katz and Firoozabadi (1978), J. Pet. Tech. 30; Whitson (1983), SPE J. 23",
        validation="Molar masses in a Core Laboratories report; Riazi and Al-Sahhaf's fit",
        default=True,
    ),
    spec(
        "boiling_point",
        "soreide",
        _boiling_point,
        {"molar_mass": positive("g/mol", (70, 1500)), "sg": positive("", (0.62, 1.15))},
        positive("degR"),
        known(805.09, "n-decane", 0.04, molar_mass=142.28, sg=0.7346),
        reference=_SOREIDE,
        validation=_CUTS,
        default=True,
    ),
    spec(
        "specific_gravity",
        "soreide",
        _specific_gravity,
        {
            "molar_mass": positive("g/mol", (70, 1500)),
            "factor": positive(default=0.29, description="Cf: 0.27 paraffinic, 0.31 aromatic"),
        },
        positive(),
        known(0.7346, "n-decane", 0.04, molar_mass=142.28, factor=0.27),
        reference=_SOREIDE,
        validation=_CUTS,
        default=True,
    ),
]
