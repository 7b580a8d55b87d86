"""A discrete-event simulator for cooperative wireless networks, with theory beside it.

    results = coopsim.run({"relays": 3, "sweep": {"channel.sigma_db": [2, 4]}})
    results.to_frame()
    results.figure("throughput_mbps").save("throughput.pdf")

Each function does the work of the `coopsim` command of its name, and gives the same numbers.
"""

from ._commands import fit, load, plan, run, theory, trace, validate
from ._errors import CoopsimWarning, RunError, ScenarioError
from ._figures import Figure, Figures
from ._native import VERSION
from ._outputs import Fit, Plan, Results, Validation
from ._traces import Trace

__version__: str = VERSION
__all__ = [
    "CoopsimWarning",
    "Figure",
    "Figures",
    "Fit",
    "Plan",
    "Results",
    "RunError",
    "ScenarioError",
    "Trace",
    "Validation",
    "fit",
    "load",
    "plan",
    "run",
    "theory",
    "trace",
    "validate",
]

# Tracebacks and pickles then use the names that will stay.
for _name in __all__:
    globals()[_name].__module__ = __name__
