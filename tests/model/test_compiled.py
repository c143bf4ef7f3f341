import subprocess
import sys

from numba.core import caching

from famar.model.solvers.compiled import kernel
from famar.model.solvers.notice import COMPILING, compiling_announced


def test_a_kernel_compiles_where_no_cache_folder_is_writable(monkeypatch):
    def refuse(self):
        raise PermissionError("read-only")

    def double(x):
        return 2 * x

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    compiled = kernel(double)
    heard = []
    with compiling_announced(heard.append):
        assert compiled(2.0) == 4.0 and compiled.stats.cache_path is None
        assert compiled(2) == 4
    with compiling_announced(heard.append):
        assert compiled(3.0) == 6.0
    assert heard == [COMPILING]  # once for two compilations, and not for none


def test_the_default_forecast_and_the_pages_load_no_heavy_library():
    program = """
import sys, famar, famar.dashboard.frame
famar.outlook(famar.bundled_panel("oecd"), famar.Settings(window=110)).forecasts
print(*sorted({"numba", "sklearn", "statsmodels", "scipy.stats", "pandas"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["pandas"]
