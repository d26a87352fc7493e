"""Write ocrctl/data/calibrations/: each built-in field type calibrated on corrupted entries of its own constraint.

Run it after a change to a built-in constraint, to `shapes` or to the search. It takes about ten minutes.
"""

import sys

import ocrctl
from ocrctl.core.options import DATA
from ocrctl.core.pool import map_jobs, usable_cores
from ocrctl.core.profile import plan_of
from ocrctl.training.recipe import Recipe
from ocrctl.training.unsupervised import self_calibrate

LISTS, OTHERS, SLOW = 50_000, 10_000, {"mrz": 2000, "iban": 4000, "email": 4000}  # entries


def calibrate(name: str) -> str:
    recipe = Recipe(plan_of(ocrctl.load_profile("forms")), name)
    count = LISTS if recipe.has_list else SLOW.get(name, OTHERS)
    source = "corrupted entries of the built-in constraint"
    calibration = self_calibrate(recipe.corrector(recipe.given), count, source) if recipe.searches else None
    if not calibration:
        return f"{name}: not calibrated"
    (DATA / "calibrations" / f"{name}.json").write_text(calibration.model_dump_json() + "\n", "utf-8")
    return f"{name}: {calibration.changed:.1%} changed, {calibration.doubt:.1%} wrong, {calibration.weights}"


if __name__ == "__main__":
    (DATA / "calibrations").mkdir(exist_ok=True)
    for line in map_jobs(calibrate, sys.argv[1:] or ocrctl.load_profile("forms").fields, usable_cores()):
        print(line, flush=True)
