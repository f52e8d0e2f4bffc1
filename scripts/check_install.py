"""Install the wheel, the sdist and the last commit, each outside the checkout, and use them.

Run by `tox -e install`. It needs Octave, git and a package index.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = {
    "signal.csv": "t,f\n0,2\n0.25,1\n0.5,0\n0.75,1\n",
    "twice.m": "function y = twice(x)\n  y = 2 * x;\nend\n",
    "port.py": "def twice(x):\n    return 2 * x\n",
    "cases.json": "[[[1, 2, 3]]]",
    "box/my_twice.m": "function y = my_twice(x)\n  y = 2 * x;\nend\n",
    "demo.m": "y = my_twice(1:3);\n",
}
# Each command, with its exit status and something that it must print.
WITHOUT_EXTRAS = [
    ("transform signal.csv --convention hertz --onesided", 0, "1.0,0.5,"),
    ("verify", 0, "the original's recorded outputs"),
    ("verify --live", 2, "[octave]"),
    ("reproduce --quick --out report", 2, "[plot]"),
    ("compare twice.m port:twice --cases cases.json", 2, "[octave]"),
    ("transform signal.csv --plot plot.png", 2, "[plot]"),
]
WITH_ALL = [
    ("transform signal.csv -o spectrum.mat --plot plot.png", 0, "Wrote 4 points"),
    ("transform spectrum.mat --inverse", 0, "Undid the transform"),
    ("verify --live", 0, "matlab_ref/"),
    ("reproduce --quick --out report", 0, "MATLAB code: matlab_ref/"),
    ("compare twice.m port:twice --cases cases.json", 0, "PASSED"),
    ("capture demo.m --toolbox box --out calls.zip", 0, "Captured 1 call"),
    ("compare box port --cases calls.zip --strip-prefix my_ --coverage", 0, "1 agree"),
]


def check(source: str, folder: Path) -> None:
    venv.create(folder / "env", with_pip=True)
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    for name, text in SAMPLES.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    for extras, commands in (("", WITHOUT_EXTRAS), ("[all]", WITH_ALL)):
        requirement = f"pyport-fourier{extras} @ {source}"
        subprocess.run([programs / "pip", "install", "--quiet", requirement], check=True)
        for arguments, status, expected in commands:
            command = [programs / "pyport", *arguments.split()]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
            output = done.stdout + done.stderr
            if done.returncode != status or expected not in output or "Traceback" in output:
                sys.exit(f"{requirement}: pyport {arguments} gave {done.returncode}:\n{output}")
        print(f"ok: {requirement}", flush=True)


def main() -> None:
    for name in ("PYPORT_ORIGINAL", "PYTHONPATH"):
        os.environ.pop(name, None)
    with tempfile.TemporaryDirectory() as built:
        subprocess.run([sys.executable, "-m", "build", "--outdir", built, ROOT], check=True)
        (wheel,), (sdist,) = Path(built).glob("*.whl"), Path(built).glob("*.tar.gz")
        # The pip that comes with Python 3.11 takes no git URL without a host.
        repository = ROOT.as_uri().replace("file://", "git+file://localhost", 1)
        for source in (wheel.as_uri(), sdist.as_uri(), repository):
            with tempfile.TemporaryDirectory() as folder:
                check(source, Path(folder))


if __name__ == "__main__":
    main()
