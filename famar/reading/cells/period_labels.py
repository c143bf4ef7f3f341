"""A column or row of period labels → stamps, using what only the labels together can tell."""

import re
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from itertools import pairwise

from famar.periods import Stamp, fiscal_year, read_part, read_stamp
from famar.reading.publishers.vocabulary import MONTH_HEADINGS, frequency_named, heading_key
from famar.reading.remarks import LayoutQuestion, Remarks, quoted
from famar.settings import answers_for

_NUMERIC_YEAR = re.compile(r"([12]\d{3})(?:[.,:](\d+))?", re.ASCII)
_YEAR_AND_QUARTER = re.compile(r"(19\d\d|20\d\d)[-.,:/ ]?([1-4])", re.ASCII)
_YEAR_AND_TWO_DIGITS = re.compile(r"(19\d\d|20\d\d)([-.:/_]?)0([1-4])(?:\.0)?", re.ASCII)
_ANCIENT_YEAR = re.compile(r"[1-9][0-9]{0,2}")
_GROUPED_YEAR = re.compile(r"(1[,.\s']9|2[,.\s']0)[0-9]{2}")  # 1,990
_SERIAL = re.compile(r"[1-7]\d{4}(\.0+)?", re.ASCII)
_TWO_DIGIT_YEAR = re.compile(r"(?!.*\d{4}).*\d\d.*")
_NAMED_PERIOD = re.compile(r"(.*?[^\W\d_].*?)[-_. ]*((?:19|20)\d\d(?:[-_. ]?[qQmM]?\d\d?)?)")
_FISCAL_YEAR = re.compile(r"\d{4} ?[-–/] ?\d\d")
_YEAR_THEN_PART = re.compile(r"([12]\d{3})[-_./:, ]*(.+)", re.ASCII)
_MONTH_RANGE = re.compile(r"(\d\d?) ?- ?(\d\d?)\.?", re.ASCII)
_MARKED_YEAR = re.compile(r"(\D*)((?:19|20)\d\d)\D{0,4}(\(?\d\) ?)*")  # 2019 (2), Total 2019
_WHOLE_YEAR = re.compile(r"(?i)(total|insgesamt|año|ano|anual|anno|année)( (año|ano|anual))?")
_SPREADSHEET_EPOCH = date(1899, 12, 30)

Stamps = list[Stamp | None]


def is_period(text: str) -> bool:
    """Strict enough to tell a period from a value."""
    stamp = read_stamp(text) or read_stamp(text, "mdy")
    if stamp is None:
        return text[4:5] == ":" and bool(_YEAR_AND_QUARTER.fullmatch(text))
    return 1700 <= stamp.year <= 2200


def could_be_period(text: str) -> bool:
    """For a column whose heading already says that it holds periods."""
    numeric = any(
        form.fullmatch(text) for form in (_NUMERIC_YEAR, _SERIAL, _GROUPED_YEAR, _YEAR_AND_QUARTER)
    )
    return bool(numeric or read_stamp(text) or read_stamp(text, "mdy"))


def split_named_period(heading: str) -> tuple[str, str] | None:
    """`gdp_1990` as its name and its period."""
    match = _NAMED_PERIOD.fullmatch(heading) if len(heading) < 200 else None
    return (match[1], match[2]) if match and is_period(match[2]) else None


def read_periods(
    labels: Sequence[str], order: str | None, where: Callable[[int], str], remarks: Remarks
) -> Stamps:
    """One stamp per label, None where it is unreadable. `where` locates a label."""
    labels = [x[0] + x[2:] if _GROUPED_YEAR.fullmatch(x) else x for x in labels]
    conventions = (
        (_fiscal_years, "fiscal years, each under the year in which it starts"),
        (_fractions_of_years, "years with fractions"),
        (_quarters_in_two_digits, "years and quarters, since none goes beyond 04"),
        (_numbered_quarters, "years and quarters"),
        (_serial_dates, "spreadsheet day numbers"),
    )
    for read, meaning in conventions:
        if stamps := read(labels):
            remarks.note(
                "periods_read_as", where=where(0), label=quoted(labels[-1]), meaning=meaning
            )
            return stamps
    stamps = _calendar_periods(labels, order, where, remarks)
    for i, (label, stamp) in enumerate(zip(labels, stamps, strict=True)):
        if stamp and _TWO_DIGIT_YEAR.fullmatch(label):
            remarks.note("two_digit_years", where=where(i), label=quoted(label), year=stamp.year)
            break
    if labels and stamps[0] and stamps[0].kind == "Q" and _FISCAL_YEAR.search(labels[0]):
        warn_of_fiscal_quarters(where(0), remarks)
    for i in ancient_years(labels):
        stamps[i] = Stamp("A", int(labels[i]))
    return stamps


def warn_of_fiscal_quarters(where: str, remarks: Remarks) -> None:
    remarks.warn("fiscal_quarters", where=where)


def ancient_years(labels: Sequence[str]) -> list[int]:
    """Where a historical table has years before 1000. In any other, they are typing errors."""
    short = [i for i, label in enumerate(labels) if _ANCIENT_YEAR.fullmatch(label)]
    if not short:
        return []
    years = [int(label) for label in labels if re.fullmatch("[12][0-9]{3}", label)]
    if len(years) <= len(short):
        return []
    return short if min(years) < 1900 else [i for i in short if labels[i] == "1"]


def _fiscal_years(labels: Sequence[str]) -> Stamps | None:
    """2000-01, 2001-02 and 2002-03 are years, though each on its own would be a month."""
    years = [fiscal_year(label) for label in labels[:3]]
    if not years or None in years:
        return None
    years += [fiscal_year(label) for label in labels[3:]]
    could_be_months = all((stamp := read_stamp(x)) and stamp.kind == "M" for x in labels)
    if None in years or (could_be_months and len(set(years)) < (2 if "/" in labels[0] else 3)):
        return None
    return [Stamp("A", year) for year in years if year]


def _quarters_in_two_digits(labels: Sequence[str]) -> Stamps | None:
    """199504 is followed by 199601. Written 1995-04, that has to happen more than once."""
    matches = [_YEAR_AND_TWO_DIGITS.fullmatch(label) for label in labels]
    found = [match for match in matches if match]
    years = sum(len(label) == 4 and label.isdecimal() for label in labels)
    if not found or len(found) + years < len(labels):
        return None
    quarters = {(int(match[1]), int(match[3])) for match in found}
    turns = sum(quarter == 4 and (year + 1, 1) in quarters for year, quarter in quarters)
    if turns < (2 if found[0][2] == "-" else 1) or len({quarter for _, quarter in quarters}) < 3:
        return None
    return [
        Stamp("Q", int(match[1]), 3 * int(match[3]) - 2) if match else read_stamp(label)
        for label, match in zip(labels, matches, strict=True)
    ]


def _fractions_of_years(labels: Sequence[str]) -> Stamps | None:
    """R writes the second quarter as 1990.25 and February as 1990.083."""
    found = [_NUMERIC_YEAR.fullmatch(label) for label in labels]
    parts = [(int(m[1]), 12 * float(f"0.{m[2] or 0}")) for m in found if m]
    if len(parts) < len(labels) or any(abs(month - round(month)) > 0.05 for _, month in parts):
        return None
    months = {round(month) for _, month in parts}
    if months <= {0} or 12 in months or (months == {1} and len(labels[0]) == 7):
        return None
    kind = "Q" if months <= {0, 3, 6, 9} else "M"
    return [Stamp(kind, year, round(month) + 1) for year, month in parts]


def _numbered_quarters(labels: Sequence[str]) -> Stamps | None:
    """1990:1 to 1990:4, or 19901 to 19904."""
    found = [match for label in labels if (match := _YEAR_AND_QUARTER.fullmatch(label))]
    if len(found) < len(labels) or len({match[2] for match in found}) < 2:
        return None
    if labels[0][4] in "-/" and len({match[1] for match in found}) < 2:
        return None  # as likely January to April
    return [Stamp("Q", int(match[1]), 3 * int(match[2]) - 2) for match in found]


def _serial_dates(labels: Sequence[str]) -> Stamps | None:
    if 2 * sum(bool(_SERIAL.fullmatch(label)) for label in labels) <= len(labels):
        return None
    stamps: Stamps = []
    for label in labels:
        if _SERIAL.fullmatch(label):
            day = _SPREADSHEET_EPOCH + timedelta(float(label))
            stamps.append(Stamp("D", day.year, day.month, day.day))
        elif label.isdecimal():
            return None  # years, some of them mistyped
        else:
            stamps.append(read_stamp(label) if re.match(r"\d{4}", label) else None)
    return stamps


def _calendar_periods(
    labels: Sequence[str], order: str | None, where: Callable[[int], str], remarks: Remarks
) -> Stamps:
    stamps = _months_in_one_style(labels, [read_stamp(label, order or "dmy") for label in labels])
    if order:
        return stamps
    numeric = [i for i, label in enumerate(labels) if re.match(r"\d\d?[-/.]\d\d?[-/.]", label)]
    day_first = [stamps[i] for i in numeric]
    month_first = [read_stamp(labels[i], "mdy") for i in numeric]
    if day_first == month_first:
        return stamps
    if day_first.count(None) != month_first.count(None):
        is_day_first = day_first.count(None) < month_first.count(None)
    else:
        shown = next(i for i, a, b in zip(numeric, day_first, month_first, strict=True) if a != b)
        is_day_first = "." in labels[shown][:3] or _first_of_each_month(day_first)
        if not is_day_first and not _first_of_each_month(month_first):
            raise LayoutQuestion(
                f"{where(shown)}: {quoted(labels[shown])} can be read with the day first or the "
                "month first. Which is it?",
                answers_for("date_order", ("dmy", "mdy")),
                "date_order",
            )
        remarks.note(
            "date_order",
            remedy=["date_order"],
            where=where(shown),
            label=quoted(labels[shown]),
            first="day" if is_day_first else "month",
        )
    if not is_day_first:
        for i, stamp in zip(numeric, month_first, strict=True):
            stamps[i] = stamp
    return stamps


def _months_in_one_style(labels: Sequence[str], stamps: Stamps) -> Stamps:
    """Among years like 1999/00 and 2012/13, 2000/01 is a year and not January."""
    doubtful = [
        i for i, label in enumerate(labels) if re.search(r"\d{4}[-–/_]\d\d(?![-/\d])", label)
    ]
    if any(stamp.kind == "A" for i in doubtful if (stamp := stamps[i])):
        years = {i: year for i in doubtful if (year := fiscal_year(labels[i]))}
        if len(years) == len(doubtful):
            for i, year in years.items():
                stamps[i] = Stamp("A", year)
    elif any(label.endswith(".01") for label in labels):
        for i, label in enumerate(labels):
            if re.fullmatch(r"\d{4}\.1", label):  # 1990.10, once it has been a number
                stamps[i] = Stamp("M", int(label[:4]), 10)
    return stamps


def _first_of_each_month(stamps: Stamps) -> bool:
    """Read the other way round, these would be a few days of January in every year."""
    dates = [stamp for stamp in stamps if stamp]
    return all(stamp.day == 1 for stamp in dates) and len({stamp.year for stamp in dates}) > 1


def read_parts(labels: Sequence[str], heading: str) -> list[tuple[str, int] | None]:
    """The kind and first month for labels that go with a separate year."""
    numbers = {
        label: int(float(label)) for label in labels if re.fullmatch(r"[0-9]{1,2}(\.0)?", label)
    }
    monthly = heading_key(heading) in MONTH_HEADINGS or max(numbers.values(), default=0) > 4
    is_quarter = heading_key(heading).startswith(("q", "trim"))
    letter = "M" if monthly and not is_quarter else "Q"
    parts = []
    for label in labels:
        whole_year = _is_whole_year(label)
        text = f"{letter}{numbers[label]}" if label in numbers else label
        parts.append(("A", 1) if whole_year else read_part(text))
    return parts


def _is_whole_year(label: str) -> bool:
    return label == "M13" or frequency_named(label) == "A" or bool(_WHOLE_YEAR.fullmatch(label))


def is_time_axis(labels: Sequence[str]) -> bool:
    """Whether these are periods in order. Bare numbers must also come at even steps."""
    try:
        stamps = read_periods(labels, None, str, Remarks())
    except LayoutQuestion:
        return True
    found = [(12 * stamp.year + stamp.month, stamp.day) for stamp in stamps if stamp]
    if len(found) < len(labels) or sorted(set(found)) not in (found, found[::-1]):
        return False
    steps = {later - earlier for (earlier, _), (later, _) in pairwise(found)}
    are_numbers = all(re.fullmatch(r"[\d.,]+", x) and x.count(".") < 2 for x in labels)
    return not are_numbers or (len(steps) == 1 and abs(min(steps)) in (1, 3, 12))


def with_years_carried(labels: Sequence[str]) -> dict[int, str]:
    """By position, whole periods for labels that give the year only once, as 1990 Q1, Q2, Q3."""
    periods, year, bare = {}, "", 0
    for i, label in enumerate(labels):
        dated = _YEAR_THEN_PART.fullmatch(label)
        part = _part_of_year(dated[2] if dated else label) if len(label) < 30 else ""
        year = dated[1] if dated and part else year
        if part and year:
            periods[i], bare = year + part, bare + (dated is None)
    is_the_style = 2 * bare > len(periods) >= bare + 2
    return periods if is_the_style and len(set(periods.values())) == len(periods) else {}


def parts_under_years(years: Sequence[str], parts: Sequence[str]) -> dict[int, str]:
    """By position, whole periods for a row like I, II, III, IV, Total under a row of years."""
    periods, year = {}, ""
    for i, (above, label) in enumerate(zip(years, parts, strict=True)):
        dated = _MARKED_YEAR.fullmatch(above)
        year = dated[2] if dated else "" if above and not _is_whole_year(above) else year
        if year and (part := _part_of_year(label)):
            periods[i] = year + part
        elif year and _is_whole_year(label or (dated[1].strip() if dated else above)):
            periods[i] = year
    has_parts = sum(len(period) > 4 for period in periods.values()) >= 4
    return periods if has_parts and len(set(periods.values())) == len(periods) else {}


def _part_of_year(text: str) -> str:
    """As it follows a year. Japan's offices write a quarter as its months, `4- 6.`."""
    if (months := _MONTH_RANGE.fullmatch(text)) and int(months[2]) == int(months[1]) + 2:
        return f"Q{int(months[2]) // 3}" if int(months[2]) % 3 == 0 else ""
    kind, month = read_part(text) or ("", 0)
    return {"Q": f"Q{month // 3 + 1}", "M": f"M{month:02}"}.get(kind, "")
