import re
import subprocess
import sys
import venv
from pathlib import Path

import django

from tests.support.site import ROOT, Site


def test_the_installed_wheel_serves_pages_and_static_files_from_any_folder(tmp_path):
    def run(*words):
        return subprocess.run([*map(str, words)], check=True, capture_output=True, text=True, cwd=tmp_path).stdout

    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    venv.create(tmp_path / "env")
    python = tmp_path / "env" / "bin" / "python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", *tmp_path.glob("*.whl"))
    # The dependencies are borrowed. A folder added this way has its own .pth files ignored, and so the checkout too.
    installed = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    (installed / "dependencies.pth").write_text(str(Path(django.__file__).parents[1]))
    assert str(ROOT) not in run(python, "-c", "import sys; print(*sys.path, sep='\\n')").splitlines()

    site = Site(tmp_path / "home", command=[tmp_path / "env" / "bin" / "wikint"])
    with site.serving("--example"):
        page = site.get("/p/pond/")
        assert "Who lives in a garden pond" in page
        assets = re.findall(r'"(/static/[^"]+)"', page)
        assert len(assets) >= 6
        for asset in [*assets, "/static/vendor/editor.js", "/static/vendor/LICENSES.txt"]:
            assert site.get(asset)
        assert site.rpc("reason.ask", package="pond", statement="mallard SubClassOf bird")["result"]["answer"] == "yes"
