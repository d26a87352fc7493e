"""Write ocrctl/data/calibrations/: each built-in field type calibrated on corrupted entries of its own constraint.

Run it after a change to a built-in constraint, to `shapes` or to the search. It takes about five minutes.
"""

import sys

import ocrctl
from ocrctl.core.base.pool import map_jobs, usable_cores
from ocrctl.core.contracts.options import DATA
from ocrctl.profile import plan_of
from ocrctl.training.profiles.recipe import Recipe
from ocrctl.training.profiles.unsupervised import self_calibrate

# The entries for each field type: the thesis's 50,000 for the main lists, and fewer where the search is slower.
ENTRIES = {
    "given_name": 50_000,
    "surname": 50_000,
    "name": 15_000,
    "city": 20_000,
    "state": 20_000,
    "iban": 600,
    "mrz": 800,
}
USUAL = 5000


def calibrate(name: str) -> str:
    recipe = Recipe(plan_of(ocrctl.load_profile("forms")), name)
    count = ENTRIES.get(name, USUAL)
    source = "corrupted entries of the built-in constraint"
    calibration = self_calibrate(recipe.corrector(recipe.given), count, source) if recipe.searches else None
    if not calibration:
        return f"{name}: not calibrated"
    calibration = calibration.model_copy(update={"assumed": True})
    (DATA / "calibrations" / f"{name}.json").write_text(calibration.model_dump_json() + "\n", "utf-8")
    return f"{name}: {calibration.changed:.1%} changed, {calibration.doubt:.1%} wrong, {calibration.weights}"


if __name__ == "__main__":
    (DATA / "calibrations").mkdir(exist_ok=True)
    for line in map_jobs(calibrate, sys.argv[1:] or ocrctl.load_profile("forms").fields, usable_cores()):
        print(line, flush=True)
