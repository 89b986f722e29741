"""A config of a borehole method, as work for the Snakefile. One job makes each table."""

import itertools
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from calibration.errors import InputError
from calibration.generate.config import parse_config
from calibration.generate.plan import OneJob
from calibration.generate.study.keys import MOST_CASES
from calibration.generate.workload import ONLY_TABLE, Workload, case_table
from calibration.readings.keys import check_keys, number
from calibration.readings.overcore_file import parse_tests
from calibration.readings.overcore_site import PARTS, parse_site

_RUN_KEYS = ("name", "output", "cores")
_LENGTHS = (0.25, 30.0)


@dataclass(frozen=True)
class BoreholeWork(Workload):
    """Its `config` gives only the folder and the cores."""

    given: Mapping[str, Any] = field(default_factory=dict)
    """The rest, as a config that needs no other file."""

    @property
    def settings(self) -> str:
        return json.dumps(self.given)

    @property
    def is_study(self) -> bool:
        return "vary" in self.given

    @cached_property
    def cases(self) -> dict[str, dict[str, float]]:
        """The varied values, by table."""
        if not self.is_study:
            return {ONLY_TABLE: {}}
        vary = self.given["vary"]
        rows = (dict(zip(vary, row, strict=True)) for row in itertools.product(*vary.values()))
        return {case_table("_".join(f"{k}-{x:.12g}" for k, x in row.items())): row for row in rows}

    @cached_property
    def plans(self) -> Mapping[str, OneJob]:
        if "jack" in self.given:
            return {ONLY_TABLE: OneJob(self.settings)}
        sites = {name: parse_site(_with(self.given, values)) for name, values in self.cases.items()}
        return {name: OneJob(json.dumps(site)) for name, site in sites.items()}

    def summary_files(self, every_kind: bool = False) -> list[Path]:
        return [self.folder / name for name in ("summary.csv", "study.json", "plots/cases.png")]

    @property
    def csv_files(self) -> list[Path]:
        return []


def is_borehole(settings: Mapping[str, Any]) -> bool:
    return bool(settings.keys() & {"jack", "rock", "cell"})


def parse_borehole(settings: Mapping[str, Any], source: Path = Path("config")) -> BoreholeWork:
    """A file of strains is found beside `source`."""
    own = ("jack",) if "jack" in settings else (*PARTS, "gauges", "strains", "vary")
    check_keys("the config", settings, (*own, *_RUN_KEYS))
    named = {"name": "jack" if "jack" in settings else "overcore"}
    config = parse_config(named | {key: settings[key] for key in _RUN_KEYS if key in settings})
    if "jack" in settings:
        return BoreholeWork(config, given=_jack(settings))
    given = {part: settings[part] for part in PARTS if part in settings}
    if "vary" in settings:
        (test,) = parse_tests(
            {k: settings[k] for k in ("gauges", "strains") if k in settings}, source
        )
        gauges = [
            dict(zip(("theta", "psi", "strain"), map(str, row), strict=True)) for row in test.gauges
        ]
        given |= {"vary": _vary(settings["vary"]), "gauges": gauges}
    work = BoreholeWork(config, given=given)
    if not work.plans:  # which checks every case
        raise InputError("vary makes no case.")
    return work


def _jack(settings: Mapping[str, Any]) -> dict[str, Any]:
    given = check_keys("jack", settings["jack"] or {}, ["length_ratio"]).get(
        "length_ratio", [0.5, 20]
    )
    lengths = _numbers("jack.length_ratio", given, {})
    if not _LENGTHS[0] <= lengths[0] <= lengths[-1] <= _LENGTHS[1]:
        raise InputError(
            "jack.length_ratio, length over diameter, must be from {:g} to {:g}.".format(*_LENGTHS)
        )
    return {"jack": {"length_ratio": lengths}}


def _numbers(where: str, given: Any, units: Mapping[str, float]) -> list[float]:
    if isinstance(given, Mapping) or given == []:
        raise InputError(f"{where} takes a list of values, such as [0, 10, 20].")
    return sorted(
        {number(where, x, units) for x in (given if isinstance(given, list) else [given])}
    )


def _vary(given: Any) -> dict[str, list[float]]:
    """By "part.key". A key that only one part has may stand alone, and parts may be nested."""
    full = {f"{part}.{key}": units for part, keys in PARTS.items() for key, units in keys.items()}
    short = [name.split(".")[1] for name in full]
    names = {n: n for n in full} | {
        k: n for k, n in zip(short, full, strict=True) if short.count(k) == 1
    }
    flat: dict[str, Any] = {}
    for key, value in check_keys("vary", given, [*names, *PARTS]).items():
        inner = check_keys(f"vary.{key}", value, PARTS[key]) if key in PARTS else {}
        flat |= {f"{key}.{k}": x for k, x in inner.items()} if key in PARTS else {names[key]: value}
    lists = {
        name: _numbers(f"vary.{name}", flat[name], full[name]) for name in full if name in flat
    }
    if not lists or math.prod(map(len, lists.values())) > MOST_CASES:
        raise InputError(f"vary must make from 1 to {MOST_CASES} cases.")
    return lists


def _with(settings: Mapping[str, Any], values: Mapping[str, float]) -> dict[str, Any]:
    changed = dict(settings)
    for name, value in values.items():
        part, key = name.split(".")
        changed[part] = {**check_keys(part, changed.get(part, {}), PARTS[part]), key: value}
    return changed
