"""A program written against a released version still works. Later versions may only add."""

import json

import pytest

from calibration import Setup, Stress, constants, predict, read_table
from tests.release import surface

RELEASED = json.loads((surface.INPUTS / "released-0.1.0.json").read_text(encoding="utf-8"))


def large_if_a_study(name):
    """A study takes tens of seconds, so `make test-large` runs it."""
    return pytest.param(name, marks=[pytest.mark.large] if "study" in name else [])


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", RELEASED["options"])
def test_a_command_keeps_its_options(command):
    released, current = RELEASED["options"][command], surface.options(command)
    for name, was in released.items():
        now = current[name]
        assert (now["nargs"], now["is_flag"]) == (was["nargs"], was["is_flag"]), name
        assert not now["choices"] or set(now["choices"]) >= set(was["choices"]), name
    required = {name for name, now in current.items() if now["required"]}
    assert required <= {name for name, was in released.items() if was["required"]}


@pytest.mark.parametrize("name", [large_if_a_study(name) for name in RELEASED["outputs"]])
def test_a_command_keeps_its_json_keys_and_its_files(name):
    assert set(RELEASED["outputs"][name]) - set(surface.outputs(name)) == set()


def test_validate_keeps_its_json_keys(validation):
    printed = json.loads((validation / "stdout.json").read_text(encoding="utf-8"))
    assert set(RELEASED["validate"]) - surface.key_paths(printed) == set()


@pytest.mark.parametrize("name", RELEASED["python"])
def test_a_python_name_keeps_its_signature(name):
    assert name in surface.calibration.__all__
    was, now = RELEASED["python"][name], surface.python_name(name)
    assert set(now["bases"]) >= set(was["bases"])
    assert set(now["fields"]) >= set(was["fields"])
    for key, parameter in was["parameters"].items():
        assert parameter["position"] in (None, now["parameters"][key]["position"]), key
        assert parameter["default"] in (None, now["parameters"][key]["default"]), key
    added = now["parameters"].keys() - was["parameters"].keys()
    assert all(now["parameters"][key]["default"] is not None for key in added)


@pytest.mark.parametrize(
    "config",
    [large_if_a_study(path.name) for path in sorted(surface.INPUTS.glob("configs/*.yaml"))],
)
def test_every_config_key_is_still_taken(config):
    assert surface.run(f"calibrate {{in}}/configs/{config} -- --dry-run")["table"] is None


def test_the_snakefile_keeps_its_targets():
    files = ["results/default/calibration.h5", "results/default/csv/core_constants.csv"]
    planned = surface.snakemake("--dry-run", "all", "validate", *files).split()
    assert {"all", "validate", "mesh", "solve", "tabulate", "export"} <= set(planned)


@pytest.mark.parametrize("name", RELEASED["tables"])
def test_a_stored_table_opens_whole(name):
    was, now = RELEASED["tables"][name], surface.stored_table(name)
    assert now.pop("ranges").items() >= was["ranges"].items()
    assert now == {key: value for key, value in was.items() if key != "ranges"}


def test_stored_tables_still_give_the_released_numbers():
    """To rounding error: these are the numbers that version 0.1.0 read from the same files."""
    found = []
    for name, case in [
        ("1.0", {"k": 1.5, "nu": 0.2, "depth_ratio": 0.77}),
        ("1.1", {"k": 2.2, "nu": 0.3, "depth_ratio": 0.21, "hole": "blind"}),
        ("1.1-through", {"k": 1.5, "nu": 0.2, "thickness_ratio": 2.3}),
    ]:
        table = read_table(surface.TABLES / f"format-{name}.h5")
        found.append(constants(table=table, loaded_fraction=0.6, **case).values["B"])
    ring = Setup(layout="ring-core", hole_diameter=18, gauge_length=5, gauge_width=2, E=1e5, nu=0.3)
    strip = Setup(layout="C", hole_diameter=2, circle_diameter=3, E=1e3, nu=0.2)
    for name, setup, depths in [("1.1", ring, [1.9]), ("1.1-member", strip, [])]:
        table = read_table(surface.TABLES / f"format-{name}.h5")
        readings = predict(Stress(sxx=[100]), setup, depths=depths, table=table).readings
        found.append(readings.values[0, 0])
    released = [0.5109281003138, 0.03162857132209, 1.287795451373, -384.0450917885, 0.3726714336197]
    assert found == pytest.approx(released, rel=1e-9)
