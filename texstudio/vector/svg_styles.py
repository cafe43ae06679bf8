"""CSS's cascade, worked out once, so that resvg and our own geometry see the same properties."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element

from texstudio.errors import InputError

Declarations = tuple[tuple[str, str, bool], ...]
"""Each property's name, its value, and whether it is `!important`."""

_MAX_SHEET_LENGTH = 2**21
"""tinycss2 takes about a second for each megabyte."""
_MAX_STEPS = 10_000_000
"""Trying a selector on an element, or applying a declaration to it, takes about 1 µs."""
_COSTLY = re.compile(r"~(?!=)|:(?!:|(root|first-child|last-child|hover|focus|active)(?![\w\\-]))")
"""Such selectors search an element's siblings or its whole subtree. Editors write none."""
_DESCENDANT = re.compile(r"(?<![\s>+])\s++(?![>+])")


def cascade(root: Element, left_out: set[str]) -> dict[Element, dict[str, str]]:
    """The properties that style sheets and `style` attributes give to each element."""
    sheets = [
        "".join(each.itertext())
        for each in root.iter()
        if each.tag.rpartition("}")[2] == "style" and each.get("type", "") in ("", "text/css")
    ]
    if sum(map(len, sheets)) > _MAX_SHEET_LENGTH:
        raise InputError(f"Its style sheets have over {_MAX_SHEET_LENGTH:,} characters.")
    matched = dict(_match(root, sheets, left_out)) if sheets else {}
    styles = {}
    for element in root.iter():
        inline = _inline(element.attrib["style"]) if "style" in element.attrib else ()
        if declared := (*matched.get(element, ()), *inline):
            by_importance = sorted(declared, key=lambda declaration: declaration[2])
            styles[element] = {name: value for name, value, _ in by_importance}
    return styles


def _match(
    root: Element, sheets: list[str], left_out: set[str]
) -> Iterator[tuple[Element, Declarations]]:
    import cssselect2
    import tinycss2

    matcher, steps, depth = cssselect2.Matcher(), 0, _depth_of(root)
    uses = Counter(key for each in root.iter() for key in _keys_of(each))
    for sheet in sheets:
        for rule in tinycss2.parse_stylesheet(sheet, skip_comments=True, skip_whitespace=True):
            if rule.type == "at-rule":
                kinds = {"import": "links to other files", "font-face": "fonts"}
                left_out.add(kinds.get(rule.lower_at_keyword, "CSS @-rules"))
            elif rule.type == "qualified-rule":
                text = tinycss2.serialize(rule.prelude)
                if _COSTLY.search(text):
                    left_out.add("complex CSS selectors")
                    continue
                # Each descendant combinator tries every ancestor.
                levels = max(len(_DESCENDANT.findall(each.strip())) for each in text.split(","))
                declarations = _declarations(rule.content)
                cost = math.comb(depth + levels, levels) + len(declarations)
                # As in a browser, a rule with a selector that is not valid applies to nothing.
                with suppress(cssselect2.SelectorError):
                    for selector in cssselect2.compile_selector_list(rule.prelude):
                        matcher.add_selector(selector, declarations)
                        steps += cost * uses[_key_of(selector)]
    if steps > _MAX_STEPS:
        raise InputError("Its style sheets have too many rules. Save it with inline styles.")
    for each in cssselect2.ElementWrapper.from_xml_root(root).iter_subtree():
        rules = (found for _, _, pseudo, found in matcher.match(each) if pseudo is None)
        yield each.etree_element, tuple(declaration for rule in rules for declaration in rule)


def _key_of(selector: Any) -> str:
    """The matcher tries a selector only on the elements that have this among their keys."""
    if selector.id is not None:
        return f"#{selector.id}"
    return "*" if selector.class_name is None else f".{selector.class_name}"


def _keys_of(element: Element) -> list[str]:
    classes = (f".{name}" for name in element.get("class", "").split())
    return ["*", f"#{element.get('id')}", *classes]


def _depth_of(element: Element) -> int:
    return 1 + max(map(_depth_of, element), default=0)


@lru_cache(256)
def _inline(style: str) -> Declarations:
    if len(style) > _MAX_SHEET_LENGTH:
        raise InputError(f"A style has over {_MAX_SHEET_LENGTH:,} characters.")
    return _declarations(style)


def _declarations(source: Any) -> Declarations:
    import tinycss2

    return tuple(
        (each.lower_name, tinycss2.serialize(_without_comments(each.value)).strip(), each.important)
        for each in tinycss2.parse_blocks_contents(source, skip_comments=True)
        if each.type == "declaration"
    )


def _without_comments(tokens: list[Any]) -> list[Any]:
    return [token for token in tokens if token.type != "comment"]
