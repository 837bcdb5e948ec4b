"""Makes the four free_area_* tables. `python datasets/make_free_areas.py` takes about half an hour on two cores."""

import sys
import tempfile
from pathlib import Path

import fitkit

DISK_PACKINGS = [round(step * 0.04, 2) for step in range(1, 18)]
SPHERE_PACKINGS = [round(step * 0.03, 2) for step in range(1, 17)]
PLANS = {
    "rsa_2d": {"process": "rsa", "dim": 2, "particles": 1_000_000, "runs": 48},
    "rsa_3d": {"process": "rsa", "dim": 3, "particles": 300_000, "runs": 48},
    "equilibrium_2d": {"process": "equilibrium", "dim": 2, "sweeps": 40_000, "at": DISK_PACKINGS},
    "equilibrium_3d": {"process": "equilibrium", "dim": 3, "sweeps": 24_000, "at": SPHERE_PACKINGS},
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PLANS:
        simulation = fitkit.simulate(**PLANS[name], progress=True)
        print(simulation)
        with tempfile.TemporaryDirectory() as folder:
            simulation.save(folder)
            for made, kind in (("result.json", "json"), ("table.csv", "csv")):
                Path(__file__).with_name(f"free_area_{name}.{kind}").write_bytes(Path(folder, made).read_bytes())
