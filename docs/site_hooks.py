"""Lets the site keep the links that lead out of docs/, which MkDocs calls through mkdocs.yml.

A page links to a file of the repository by its relative path, so that the link works where the Markdown is read as it
is. The site gets a copy of each such file under repository/, and a page that lists each such folder.
"""

import os
import re
from pathlib import Path

from mkdocs.structure.files import File, InclusionLevel

DOCS = Path(__file__).resolve().parent
ROOT = DOCS.parent
COPIES = "repository"
RELATIVE_LINK = re.compile(r"(?<=\]\()(?![a-z]+:)[^)#\s]+")


def place_in_site(path: Path) -> str:
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    page = path / "index.md" if path.is_dir() else path
    return f"{COPIES}/{page.relative_to(ROOT).as_posix()}"


def linked_path(page: Path, link: str) -> Path | None:
    """None for a link that leads nowhere. It is left as it is, for MkDocs to report."""
    target = (page.parent / link).resolve()
    return target if target.exists() and target.is_relative_to(ROOT) else None


def with_links_in_site(text: str, page: Path) -> str:
    def moved(link: re.Match[str]) -> str:
        target = linked_path(page, link[0])
        if target is None:
            return link[0]
        return Path(os.path.relpath(place_in_site(target), Path(place_in_site(page)).parent)).as_posix()

    return RELATIVE_LINK.sub(moved, text)


def markdown_of(path: Path) -> tuple[Path, str]:
    """A page's path and text. A folder stands for a page in it that lists its files."""
    if not path.is_dir():
        return path, path.read_text("utf-8")
    names = sorted(each.name for each in path.iterdir() if each.is_file())
    return path / "index.md", f"# {path.name}/\n\n" + "".join(f"- [`{name}`]({name})\n" for name in names)


def on_files(files, config):
    waiting = [Path(page.abs_src_path).resolve() for page in files.documentation_pages()]
    seen = set(waiting)
    while waiting:
        path = waiting.pop()
        place = place_in_site(path)
        if not place.endswith(".md"):
            files.append(File.generated(config, place, abs_src_path=str(path)))
            continue
        page, text = markdown_of(path)
        if path.is_relative_to(DOCS):
            files.get_file_from_path(place).content_string = with_links_in_site(text, page)
        else:
            content = with_links_in_site(text, page)
            files.append(File.generated(config, place, content=content, inclusion=InclusionLevel.NOT_IN_NAV))
        targets = {linked_path(page, link) for link in RELATIVE_LINK.findall(text)}
        outside = {each for each in targets - seen if each and not each.is_relative_to(DOCS)}
        seen |= outside
        waiting += sorted(outside)
    return files
