"""Which declaration holds, and what colours mean."""

import pytest

from vectorize.io.svg_reading.reading import read_outline


def read(attributes, sheet="", group=""):
    path = f'<path class="a" d="M10 10H90V50" {attributes}/>'
    text = f'<svg><style>{sheet}</style><g fill="none" stroke="#123" {group}>{path}</g></svg>'
    return read_outline(text.encode(), (100, 100), None)


def painted(*parts):
    outline = read(*parts)
    return outline.drawing, outline.finishes


FALLBACKS = [
    ("stroke", "#f00", "bogus"),
    ("stroke", "#f00", "hsv(0,0%,0%)"),
    ("stroke", "#f00", "light-dark(red, blue)"),
    ("stroke", "#f00", "var(--ink)"),
    ("fill", "#f00", "rgb(1px,2,3)"),
    ("fill", "#f00", "#12345"),
    ("stroke-width", "5", "-2"),
    ("stroke-width", "5", "thick"),
    ("stroke-linecap", "square", "pointy"),
    ("stroke-linejoin", "bevel", "arcs"),
    ("stroke-miterlimit", "9", "0.5"),
    ("stroke-dasharray", "4 2", "4 -2"),
    ("stroke-dasharray", "4 2", "4,,2"),
    ("stroke-opacity", ".5", "half"),
    ("visibility", "hidden", "gone"),
]


@pytest.mark.parametrize(("name", "good", "bad"), FALLBACKS)
def test_a_value_that_is_not_understood_leaves_the_one_before(name, good, bad):
    expected = painted(f'{name}="{good}"')
    assert expected != painted("")
    for parts in (
        (f'style="{name}:{good};{name}:{bad}"',),
        (f'{name}="{good}" style="{name}:{bad} !important"',),
        (f'{name}="{good}"', f".a{{{name}:{bad}}}"),
        ("", f".a{{{name}:{good};{name}:{bad}}}"),
        (f'style="{name}:{bad}"', f"path{{{name}:{good}}}"),
        (f'{name}="{bad}"', "", f'style="{name}:{good}"'),
    ):
        assert painted(*parts) == expected
        (sentence,) = read(*parts).ignored
        assert bad in sentence


@pytest.mark.parametrize(
    ("style", "same"),
    [
        ("stroke-linecap:SQUARE", "stroke-linecap:square"),
        ("stroke-width:5;stroke-width:initial", "stroke-width:1"),
        ("stroke:red;stroke:inherit", "stroke:#123"),
        ("stroke:currentColor;color:currentColor", "stroke:teal"),
        ("stroke-dasharray:0 0", "stroke-dasharray:none"),
        ("stroke-dasharray:3", "stroke-dasharray:3px, 3px"),
        ("stroke:red;stroke:oklch(0.5 0.1 200)", "stroke:red"),
    ],
)
def test_two_ways_to_say_one_style(style, same):
    group = 'color="teal" stroke-width="3"'
    assert painted(f'style="{style}"', "", group) == painted(f'style="{same}"', "", group)


# The values in other spaces are CSS Color 4's for these sRGB colours.
@pytest.mark.parametrize(
    ("text", "color", "opacity"),
    [
        ("rgb(255 0 none / 50%)", "#ff0000", 0.5),
        ("#0f08", "#00ff00", 8 / 15),
        ("hsl(0.5turn 100% 50% / .25)", "#00ffff", 0.25),
        ("hsla(-120, 100%, 50%, 0.5)", "#0000ff", 0.5),
        ("hwb(120 0% 0%)", "#00ff00", 1),
        ("lab(54.29 80.8 69.89)", "#ff0000", 1),
        ("oklch(62.8% 0.2577 29.23)", "#ff0000", 1),
        ("color(display-p3 1 1 1)", "#ffffff", 1),
        ("color(display-p3 0 1 0)", "#00ff00", 1),
        ("color(srgb 0.2 0.4 0.6)", "#336699", 1),
    ],
)
def test_modern_colours_become_srgb(text, color, opacity):
    outline = read(f'stroke="{text}"')
    assert outline.drawing.shapes[0].color == color
    assert [own for _, own in outline.finishes[0].veils] == pytest.approx([opacity] * (opacity < 1))
    assert not outline.ignored
