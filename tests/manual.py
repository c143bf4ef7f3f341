"""Finds the manual's examples, and what each says will come out. See tests/test_docs.py."""

import re
from dataclasses import dataclass, field

from famar.resources import ROOT

PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@dataclass
class Step:
    """The lines of an example up to and including a group of claims."""

    code: str = ""
    prints: list[str] = field(default_factory=list)
    writes: list[str] = field(default_factory=list)


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", text(name), re.DOTALL)


def steps(block):
    found = [Step()]
    for line in block.replace("\\\n", " ").splitlines():
        step = found[-1]
        if line.startswith("# prints: "):
            step.prints.append(line.removeprefix("# prints: "))
        elif line.startswith("# writes: "):
            step.writes += line.removeprefix("# writes: ").split(", ")
        elif step.prints or step.writes:
            found.append(Step(line + "\n"))
        else:
            step.code += line + "\n"
    return found


def says(output, claim):
    """Whether one line holds the claim's words, whole and in order. … stands for anything."""
    pattern = r"\s+".join(map(re.escape, claim.split())).replace(r"\s+…\s+", r"\s(.*\s)?")
    pattern = rf"(?<![\w.−-]){pattern.replace('…', '.*')}(?!\.?\w)"
    return any(re.search(pattern, line) for line in output.replace("\\", "/").splitlines())


def names_in_code(page):
    """The whole words that a page sets as code."""
    spans = re.findall(r"```.*?```|`[^`]+`", text(page), re.DOTALL)
    return set(re.findall(r"\w+", " ".join(spans)))
