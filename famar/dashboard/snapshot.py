"""All that it takes to be back where one was."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from famar.dashboard.view import View
from famar.reading import NamedBytes
from famar.settings import Settings, StoredData

if TYPE_CHECKING:
    from famar.download.oecd import Download


@dataclass(frozen=True, kw_only=True)
class Snapshot:
    """The files are those that are held, whether or not they are the source on show."""

    source: str = "oecd"
    files: tuple[NamedBytes, ...] = ()
    earlier: NamedBytes | None = None  # the download of an earlier round, to compare with
    settings: Settings = field(default_factory=Settings)  # those in force
    aside: Settings = field(default_factory=Settings)  # the pieces that name what the data lack
    view: View = field(default_factory=View)
    stored: StoredData | None = None  # set where the one file is the tidy data of a download
    download: "Download | None" = None  # set where FAMAR fetched the files itself
