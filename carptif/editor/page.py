"""The editor's page, with the report's styles and the same kind of map."""

from typing import Any

from bokeh.models import LassoSelectTool

from carptif.report.blank_map import ROUND_ENDS, add_badges, add_sites, blank_map, layer
from carptif.report.palette import UNSERVED
from carptif.report.rendering import bokeh_parts, render

REVERSING = "#1C2024"


def editor_page(nonce: str, most_bytes: int) -> str:
    """Only scripts that carry the `nonce` run."""
    parts = bokeh_parts(_figure())
    parts["bokeh"] = parts["bokeh"].replace("<script>", f'<script nonce="{nonce}">')
    return render(
        "editor.html",
        package="carptif.editor",
        nonce=nonce,
        most_bytes=most_bytes,
        **parts,
    )


def _figure() -> Any:
    """Empty named layers, which the page's script fills."""
    plot, styled = blank_map(), {"color": "colour", "line_width": "width", "alpha": "alpha"}
    plot.add_tools(LassoSelectTool(name="lasso", renderers=[], continuous=False))
    plot.multi_line("xs", "ys", source=layer("ways", "xs ys colour width alpha"), **styled)
    plot.multi_line(
        "xs", "ys", source=layer("area", "xs ys"), color="#0B5CAD", line_width=2, line_dash=[6, 4]
    )
    plot.scatter("x", "y", source=layer("customers", "x y"), color="#0B5CAD", size=4, line_color=None)
    plot.multi_line("xs", "ys", source=layer("picked", "xs ys colour width alpha"), **styled, **ROUND_ENDS)
    plot.multi_line("xs", "ys", source=layer("service", "xs ys colour width alpha"), **styled)
    plot.multi_line(
        "xs", "ys", source=layer("missed", "xs ys"), color=UNSERVED, line_width=2, line_dash=[2, 3]
    )
    plot.scatter(
        "x", "y", source=layer("unserved", "x y"), marker="x", size=8, color=UNSERVED, line_width=1.8
    )
    reversing = {"line_color": REVERSING, "line_width": 1.5}
    plot.multi_line("xs", "ys", source=layer("reverses", "xs ys"), line_dash=[3, 2], **reversing)
    marks = {"marker": "marker", "size": "size", "angle": "angle", "fill_color": "colour"}
    plot.scatter("x", "y", source=layer("turning", "x y marker size angle colour"), **marks, **reversing)
    names = {"text_font_size": "11px", "text_align": "center", "text_color": "#3D444B", "y_offset": -4}
    names |= {"background_fill_color": "#FAFAF7", "background_fill_alpha": 0.8}
    plot.text("x", "y", "text", angle="angle", source=layer("names", "x y text angle"), **names)
    add_badges(plot, are_long=True)
    add_sites(plot)
    return plot
