import json
from dataclasses import replace

import pytest

from calibration import read_table
from calibration.tables.hdf5 import write_table
from calibration.tables.shipped import SHIPPED_PATH
from tests.support import TARGET, refusal, run, run_json


def test_a_table_is_identical_to_itself(slab_path):
    found = run_json("compare", slab_path, slab_path, "--tolerance 0")
    assert (found["settings"], found["identical"], found["largest_change"]) == ({}, True, 0)


def test_one_changed_number_is_found_with_its_place(slab_path, tmp_path):
    table = read_table(slab_path)
    group, response = table.groups["core/response"], table.responses["core"]
    values = group["surface"].values.copy()
    values[0, 0, 5, 0, -4, 2, 2, 0] *= 1.01  # B, the largest of its row
    groups = {"core/response": {**group, "surface": replace(group["surface"], values=values)}}
    write_table(replace(table, groups=table.groups | groups), tmp_path / "new.h5")

    result = run("compare", slab_path, tmp_path / "new.h5", "--json")
    assert result.exit_code == 1
    changes = {change["constant"]: change for change in json.loads(result.stdout)["changes"]}
    B = changes.pop("B")
    assert (B["change"], B["new"] / B["old"]) == pytest.approx((0.01, 1.01))
    assert B["where"] == {
        **{"kerf_ratio": 0.04, "thickness_ratio": 4, "nu": 0.2, "k": response.k.nodes[2]},
        "depth_ratio": response.parameters["depth_ratio"].nodes[5],
        "loaded_fraction": response.loaded_fraction.nodes[-4],
    }
    assert max(change["change"] for change in changes.values()) < 1e-12
    assert "beyond the tolerance" in run("compare", slab_path, tmp_path / "new.h5").stdout
    assert run("compare", slab_path, tmp_path / "new.h5", "--tolerance 0.011").exit_code == 0


def test_tables_of_other_ranges_agree_where_both_hold(kerf_path):
    found = run_json("compare", SHIPPED_PATH, kerf_path, f"--tolerance {2 * TARGET}")
    assert found["largest_change"] > 0
    assert found["settings"]["k"] == {"old": [1.1, 1.5, 2, 4], "new": [1.2, 3]}
    assert "compact" not in found["settings"]
    assert "The new table has no through hole." in found["warnings"]
    assert any("k was 1.1 to 4 and is now 1.2 to 3" in warning for warning in found["warnings"])


def test_a_slab_is_compared_with_a_half_space(table_path, slab_path):
    result = run("compare", table_path, slab_path)
    assert result.exit_code == 1
    assert "thickness_ratio was inf and is now 4. Their nearest values" in result.stderr


def test_bad_input_is_not_taken_for_a_change(table, slab_path, tmp_path):
    through = {path: group for path, group in table.groups.items() if path.startswith("through")}
    write_table(replace(table, groups=through), tmp_path / "through.h5")
    assert "nothing to compare" in refusal("compare", slab_path, tmp_path / "through.h5")
    assert "no such table" in refusal("compare", slab_path, tmp_path / "missing.h5")
    assert "zero or more" in refusal("compare", slab_path, slab_path, "--tolerance -1")
