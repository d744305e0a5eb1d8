import subprocess
import sys


def test_the_sample_is_read_without_the_heavy_libraries():
    script = (
        "import sys; from penapp.cli import main; main(['recognize', '--sample']);"
        "print({'scipy', 'shapely', 'networkx', 'cv2', 'PIL'} & set(sys.modules))"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "decision" in out
    assert out.endswith("set()\n")
