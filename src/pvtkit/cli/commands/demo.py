"""`pvtkit demo`."""

from pvtkit.cli import options, printing, screen

_MODELS = ["pr", "srk", "dak", "pr-mln", "pr-mln-tuned", "vdw-mln-tuned"]


def command(model: options.Models = None, backend: options.Backend = "auto") -> None:
    """Show measured and calculated Z for 15 samples of a real gas, and each model's mean error.

    \b
    Example:
      pvtkit demo
      pvtkit demo -m pt -m hall-yarborough
    """
    import numpy as np
    import pandas as pd

    from pvtkit.datasets.studies import mln
    from pvtkit.models.binding import eos

    data = mln()
    measured = data.measured["z"]
    models = [eos(name, data.fluid, backend=backend) for name in model or _MODELS]
    z = {each.name: each.z(P=data.P, T=data.T, x=data.x) for each in models}
    errors = 100 * (np.array(list(z.values())) / measured - 1)
    screen.say(
        f"Gas of the MLN field at {data.P[0] / 1e5:.1f} bara and {data.T[0] - 273.15:.0f} degC "
        "(Acila, Gori and Kerbouche, 2017), with the study's constants and kij.\n"
    )
    columns = {"Z measured": measured} | {f"Z {name}": values for name, values in z.items()}
    printing.emit(data.other.assign(**columns).round(4))
    print()
    summary = {
        "model": list(z),
        "mean absolute error [%]": np.abs(errors).mean(axis=1),
        "bias [%]": errors.mean(axis=1),
    }
    printing.emit(pd.DataFrame(summary).round(3))
    screen.say(
        "\nErrors are relative to the measured Z. The *-mln models are the study's MATLAB "
        "programs; the tuned ones were fitted to these very samples.\n"
        "For your own table: pvtkit z FILE -m gerg-2008"
    )
