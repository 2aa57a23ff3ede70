"""Altair charts as SVG that is small, and safe to repeat in one page."""

from __future__ import annotations

import re
from collections import defaultdict
from typing import Any
from xml.etree import ElementTree

import vl_convert
from markupsafe import Markup

# An id would collide between charts, and the page describes each chart in its own words.
DROPPED = re.compile(r"id|class|role|aria-.*|pointer-events|font-family")
GEOMETRY = ("transform", "d", "x2")


def draw(chart: Any) -> ElementTree.Element:
    # Checking the spec against its schema would take longer than drawing it.
    text = vl_convert.vegalite_to_svg(chart.to_dict(validate=False), allowed_base_urls=[])
    root = ElementTree.fromstring(text)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]  # HTML knows SVG's elements without a namespace.
        for name in element.attrib.keys() & {*GEOMETRY, "y2"}:
            element.set(name, re.sub(r"(\.\d\d)\d+(?![\de])", r"\1", element.attrib[name]))
    return root


def whole_chart(root: ElementTree.Element) -> Markup:
    """Without its size, so that it takes the width that the page gives it."""
    root.attrib = {"viewBox": root.attrib["viewBox"]}
    for element in root.iter():
        element.attrib = {name: value for name, value in element.items() if not DROPPED.fullmatch(name)}
    return Markup(ElementTree.tostring(root, encoding="unicode"))


def by_description(root: ElementTree.Element) -> dict[str, Markup]:
    """A small picture for the marks of each description. The style sheet colours them."""
    marks = defaultdict(list)
    for element in root.iter():
        if element.get("role") == "graphics-symbol" and element.tag != "g":
            shape = {name: value for name, value in element.items() if name in GEOMETRY}
            marks[element.attrib["aria-label"]].append(ElementTree.Element(element.tag, shape))
    pictures = {}
    for description, elements in marks.items():
        picture = ElementTree.Element("svg", viewBox=root.attrib["viewBox"])
        picture.extend(elements)
        pictures[description] = Markup(ElementTree.tostring(picture, encoding="unicode"))
    return pictures
