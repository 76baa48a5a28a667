"""Keep the import paths of the first release working, such as `sgwbinner_nb.binner`.

Pickles name modules too, so they load by the same route. Six more of the old modules are now
packages of the same name, whose `__init__.py` re-exports what they held.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each old module, and the module or modules that hold its names now.
MOVED = {
    "batches": "method.batches",
    "bin_plots": "plots.bins",
    "binned_sensitivity": "method.binned_sensitivity",
    "binner": "method.binner",
    "channels": "core.channels",
    "checks": "core.checks",
    "cli_commands": "cli.forecast cli.analyse cli.threshold",
    "cli_options": "cli.options",
    "cli_reports": "cli.reports",
    "confidence": "method.contours",
    "conventions": "core.conventions",
    "coverage": "smooth.coverage",
    "csv_export": "storage.csv_export",
    "data": "method.data",
    "detection": "significance.detection",
    "detector": "core.detector",
    "diagnostics": "tdi.diagnostics",
    "files": "core.files",
    "fisher": "models.fisher",
    "foregrounds": "core.foregrounds",
    "journals": "campaigns.journals",
    "likelihood": "method.likelihood method.nuisance method.fitting",
    "mismatch": "tdi.mismatch",
    "noise": "method.noise",
    "other_detectors": "method.other_detectors tables.sensitivity_curves",
    "parameters": "models.parameters",
    "periodograms": "tdi.periodograms",
    "power_laws": "method.power_laws",
    "results": "method.results",
    "sampling": "models.sampling",
    "sensitivity": "method.sensitivity",
    "shape": "significance.shape",
    "signals": "core.signals",
    "simulation": "method.simulation",
    "stored_types": "storage.stored_types",
    "style": "core.style",
    "table_columns": "tables.columns tables.headers tables.words",
    "table_grid": "tables.grid",
    "table_text": "tables.text",
    "tdi_files": "tdi.files",
    "template_fits": "models.template_fits",
    "template_likelihood": "models.template_likelihood",
    "template_search": "models.template_search",
    "templates": "models.templates",
    "threshold": "method.threshold",
    "time_domain": "tdi.time_domain",
    "timeseries": "tdi.timeseries",
    "values": "core.values",
}


class _Finder:
    """The last entry of `sys.meta_path`: Python asks it only for modules that have no file."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        package, _dot, old = name.rpartition(".")
        if package != __package__ or old not in MOVED:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        paths = MOVED[module.__name__.rpartition(".")[2]].split()
        homes = [import_module(f"{__package__}.{path}") for path in paths]
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]
            return
        for home in homes:
            vars(module).update({name: getattr(home, name) for name in home.__all__})


sys.meta_path.append(_Finder())
