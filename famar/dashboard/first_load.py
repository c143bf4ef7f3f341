"""Two additions to Streamlit's HTML page, which bring a browser's first chart forward."""

from pathlib import Path

import streamlit
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_STATIC = Path(streamlit.__file__).parent / "static"
# Without a graphics card, pulsing placeholders hold up the very parts that they stand in for.
_STILL_PLACEHOLDERS = "<style>[data-testid=stSkeleton] {animation: none !important}</style>"
# Plotly takes a browser over a second, which Streamlit would begin only when a chart arrives.
# It begins here as soon as the page has been asked for, and runs while the server works.
_EARLY_PLOTLY = """<link rel="modulepreload" crossorigin href="URL"><script>
new MutationObserver((_, watch) => {
  if (!document.querySelector("[data-test-connection-state=CONNECTED]")) return;
  watch.disconnect();
  import("URL");
}).observe(document, {subtree: true, attributeFilter: ["data-test-connection-state"]});
</script>"""


def _additions() -> str:
    scripts = [f"./static/js/{path.name}" for path in _STATIC.glob("static/js/PlotlyChart.*.js")]
    return _STILL_PLACEHOLDERS + "".join(_EARLY_PLOTLY.replace("URL", url) for url in scripts)


class FirstLoad:
    """Any other reply passes unchanged, such as a report that is downloaded as HTML."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._original = (_STATIC / "index.html").read_bytes()
        self._amended = self._original.replace(b"</head>", f"{_additions()}</head>".encode(), 1)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        held: list[Message] = []  # the headers, until the body shows whether its length changes

        async def amend(message: Message) -> None:
            if message["type"] == "http.response.start":
                held.append(message)
                return
            if held:
                start = held.pop()
                if message.get("body") == self._original and not message.get("more_body"):
                    message = {**message, "body": self._amended}
                    MutableHeaders(scope=start)["content-length"] = str(len(self._amended))
                await send(start)
            await send(message)

        await self._app(scope, receive, amend if scope.get("method") == "GET" else send)
