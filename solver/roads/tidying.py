"""Maps in XML as editors and Overpass save them, which OSRM and pyosmium would read wrongly.

JOSM keeps deleted objects and gives new ones negative ids. Overpass may put ways before their nodes, or the nodes'
positions into the ways.
"""

import mmap
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from solver.errors import InputError

_KINDS = ("node", "way", "relation")
_UNTIDY = re.compile(rb"""action=["']delete|visible=["']false|\b(?:id|ref)=["']-|<nd [^>]*lat=""")


def is_untidy(path: Path) -> bool:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as text:
        return 0 <= text.find(b"<way") < text.rfind(b"<node") or bool(_UNTIDY.search(text))


def write_tidy(path: Path, target: Path) -> None:
    """Without what was deleted, and with nodes, ways and relations in that order and each numbered from 1."""
    import osmium
    from osmium.osm.mutable import Node, Relation, Way

    numbers: dict[str, dict[str | None, int]] = {kind: {} for kind in _KINDS}

    def number(kind: str, name: str | None) -> int:
        return numbers[kind].setdefault(name, len(numbers[kind]) + 1)

    def tags(item: Element) -> dict[str, str]:
        return {tag.get("k", ""): tag.get("v", "") for tag in item.iter("tag")}

    def add_node(name: str | None, item: Element) -> None:
        if name not in numbers["node"] and "lat" in item.attrib:
            place = (float(item.attrib["lon"]), float(item.attrib["lat"]))
            writer.add_node(Node(id=number("node", name), location=place, tags=tags(item)))

    try:
        with osmium.SimpleWriter(str(target)) as writer:
            for item in _items(path, "node"):
                add_node(item.get("id"), item)
            for node in (node for item in _items(path, "way") for node in item.iter("nd")):
                add_node(node.get("ref"), node)
            for item in (item for item in _items(path, "way") if item.get("id") not in numbers["way"]):
                nodes = [number("node", node.get("ref")) for node in item.iter("nd")]
                writer.add_way(Way(id=number("way", item.get("id")), nodes=nodes, tags=tags(item)))
            for index, item in enumerate(_items(path, "relation"), 1):
                members = [
                    (kind[0], number(kind, member.get("ref")), member.get("role", ""))
                    for member in item.iter("member")
                    if (kind := member.get("type", "")) in _KINDS[:2]
                ]
                writer.add_relation(Relation(id=index, members=members, tags=tags(item)))
    except (ParseError, ValueError, KeyError) as error:
        raise InputError(f"{path}: this map is broken or cut short. Save it again. ({error})") from None


def _items(path: Path, kind: str) -> Iterator[Element]:
    from defusedxml.ElementTree import iterparse

    for _, item in iterparse(path):
        if item.tag == kind and item.get("action") != "delete" and item.get("visible") != "false":
            yield item
        if item.tag in _KINDS:
            item.clear()
