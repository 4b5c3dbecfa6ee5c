"""The product as a new user gets it: ``make wheel-test``. It takes some minutes, so pytest leaves it out.

In a scratch folder this runs the README's commands on a copy of the project; installs a wheel with no
extras and runs the tutorials and every ready-made study with it; and installs from git and runs one.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
TESTING = re.compile(r"make test|pytest|\[test\]")


def shell(script, folder, environment=None):
    folder.mkdir(exist_ok=True)
    path = os.pathsep.join([*([str(environment / "bin")] if environment else []), os.environ["PATH"]])
    print(f"\n$ {script}", flush=True)
    done = subprocess.run(
        ["bash", "-ec", script], cwd=folder, env=os.environ | {"PATH": path}, text=True, capture_output=True
    )
    print(done.stdout[-1500:] + (done.stderr[-4000:] if done.returncode else ""), flush=True)
    if done.returncode or "Traceback" in done.stderr:
        sys.exit(f"That failed, with exit code {done.returncode}.")


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    assert found, f"{page} has no {language} block"
    return found


def installed(requirement, environment):
    shell(f"'{sys.executable}' -m venv . && bin/pip install --quiet '{requirement}'", environment)
    return environment


def copied(scratch):
    """The project without what has been built in it."""
    built = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "demo")
    return shutil.copytree(ROOT, scratch / "copy", ignore=built)


def main(scratch):
    copy = copied(scratch)
    shell(f"'{sys.executable}' -m pip wheel --quiet --no-deps --wheel-dir ../wheel .", copy)
    wheel = installed(next(scratch.glob("wheel/*.whl")), scratch / "from-wheel")
    shell(
        'for name in runs policies tests; do if python -c "import $name" 2>/dev/null; then exit 1; fi; done',
        scratch / "empty",
        wheel,
    )

    for page in ("tidal-array", "wind-farm"):
        shell("\n".join(blocks(f"docs/tutorials/{page}.md", "sh")), scratch / page, wheel)
    script = "\n".join(blocks("docs/tutorials/python.md", "python"))
    shell(f"python - <<'END'\n{script}END", scratch / "python", wheel)
    for study in sorted(ROOT.glob("runs/*/*.toml")):
        folder = scratch / f"{study.parent.name}-{study.stem}"
        command = re.search(r"^# Run: (.*)", study.read_text(encoding="utf-8"), re.MULTILINE)[1]
        if command.startswith("smdp optimize") and "\n[farm]" in study.read_text(encoding="utf-8"):
            command += " --set weather.realizations=10"  # Each life takes a second or more.
        shell(f"smdp init {study.parent.name} . && {command} && test -s */report.html", folder, wheel)

    for block in blocks("README.md", "sh"):
        # The tests are left to the caller, so as not to run them inside themselves.
        shell("\n".join(line for line in block.splitlines() if not TESTING.search(line)), copy)
    if (ROOT / ".git").exists():
        from_git = installed(f"git+{ROOT.as_uri()}", scratch / "from-git")
        shell("smdp init . && smdp optimize study.toml --out results", scratch / "by-git", from_git)


if __name__ == "__main__":
    # Name a new folder to keep the reports in it.
    with tempfile.TemporaryDirectory() as name:
        main(Path(sys.argv[1] if sys.argv[1:] else name).resolve())
