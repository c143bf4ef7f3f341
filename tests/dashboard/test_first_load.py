import re
import urllib.request

from famar.dashboard.first_load import _STATIC
from tests.browser.driver import server


def test_every_address_gets_the_additions_and_other_files_stay_as_they_are():
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with server(base_path="/under") as (url, _):
        pages = [opener.open(f"{url}/{name}").read().decode() for name in ("", "Backtest")]
        (script,) = re.findall(r'import\("\./(.*?)"\)', pages[0])
        assert opener.open(f"{url}/{script}").read() == (_STATIC / script).read_bytes()
    assert pages[0] == pages[1] and pages[0].rstrip().endswith("</html>")
    assert "stSkeleton" in pages[0] and "PlotlyChart" in script
