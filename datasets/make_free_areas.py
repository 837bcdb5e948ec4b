"""Makes the four free_area_* tables: python datasets/make_free_areas.py, about half an hour on two cores."""

import subprocess
import sys
import tempfile
from pathlib import Path

COMMANDS = {
    "rsa_2d": "rsa --dim 2 --particles 1e6 --runs 48",
    "rsa_3d": "rsa --dim 3 --particles 3e5 --runs 48",
    "equilibrium_2d": "equilibrium --dim 2 --sweeps 40000 --at packing_fraction="
    + ",".join(f"{step / 25:g}" for step in range(1, 18)),
    "equilibrium_3d": "equilibrium --dim 3 --sweeps 24000 --at packing_fraction="
    + ",".join(f"{step * 0.03:.2g}" for step in range(1, 17)),
}

if __name__ == "__main__":
    for name in sys.argv[1:] or COMMANDS:
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(
                [sys.executable, "-m", "fitkit", "simulate", *COMMANDS[name].split(), "--out", folder], check=True
            )
            for made, kind in (("result.json", "json"), ("table.csv", "csv")):
                Path(__file__).with_name(f"free_area_{name}.{kind}").write_bytes(Path(folder, made).read_bytes())
