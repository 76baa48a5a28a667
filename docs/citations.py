"""References. A page cites a paper by a link to its arXiv number or DOI in references.bib."""

import re
from functools import cache
from pathlib import Path

from pybtex.database import parse_file
from pybtex.richtext import Text

BIBLIOGRAPHY = Path(__file__).with_name("references.bib")
ADDRESSES = {"eprint": "https://arxiv.org/abs/", "doi": "https://doi.org/"}
LINK = re.compile(r"\]\((https?://(?:arxiv\.org|doi\.org)/(?:[^\s()]|\([^\s()]*\))+)\)")
MOST_AUTHORS = 4


def plain(latex):
    return Text.from_latex(latex).render_as("text")


def addresses(entry):
    return [start + entry.fields[key] for key, start in ADDRESSES.items() if key in entry.fields]


def formatted(entry):
    names = [plain(" ".join(p.prelast_names + p.last_names)) for p in entry.persons["author"]]
    if len(names) > MOST_AUTHORS or "others" in names:
        authors = f"{names[0]} et al."
    else:
        authors = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    where = " ".join(entry.fields.get(key, "") for key in ("journal", "publisher", "volume"))
    if "pages" in entry.fields:
        where = f"{where.strip()}, {entry.fields['pages'].replace('--', '–')}"
    links = [
        f"[{url.replace(ADDRESSES['eprint'], 'arXiv:').replace(ADDRESSES['doi'], 'doi:')}]({url})"
        for url in addresses(entry)
    ]
    parts = [f"*{plain(entry.fields['title'])}*", " ".join(plain(where).split()), *links]
    return f"- {authors} ({entry.fields['year']}), {', '.join(filter(None, parts))}."


@cache
def entries():
    return list(parse_file(BIBLIOGRAPHY, encoding="utf-8").entries.values())


def cited(page, text):
    """The list of the papers that `text` links; empty if it links none."""
    links = set(LINK.findall(text))
    if unknown := links.difference(*map(addresses, entries())):
        raise SystemExit(f"{page} cites {min(unknown)}: add it to docs/{BIBLIOGRAPHY.name}")
    items = [formatted(entry) for entry in entries() if links.intersection(addresses(entry))]
    return "\n".join(["```{rubric} References\n```\n", *sorted(items)]) if items else ""


def bibliography():
    opening = (
        f"The papers that these pages cite, also {{download}}`as BibTeX <{BIBLIOGRAPHY.name}>`."
    )
    return "\n".join([f"# References\n\n{opening}\n", *sorted(map(formatted, entries()))])
