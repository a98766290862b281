"""What the report's map and the editor's share. map-view.js fills its layers."""

from typing import Any

from bokeh.models import ColumnDataSource, HoverTool, Range1d, WheelZoomTool
from bokeh.plotting import figure

ROUND_ENDS = {"line_cap": "round", "line_join": "round"}
LABEL = {
    "text_align": "center",
    "text_baseline": "middle",
    "text_font_style": "bold",
    "text_font_size": "11px",
}


def layer(name: str, columns: str) -> Any:
    return ColumnDataSource({column: [] for column in columns.split()}, name=name)


def blank_map() -> Any:
    zoom = WheelZoomTool(zoom_on_axis=False)
    options: dict[str, Any] = {
        "x_range": Range1d(start=0, end=1),
        "y_range": Range1d(start=0, end=1),
        "tools": ["pan", zoom],
    }
    plot: Any = figure(name="map", sizing_mode="stretch_both", toolbar_location=None, min_border=0, **options)
    plot.toolbar.active_scroll = zoom
    plot.axis.visible = plot.grid.visible = False
    plot.outline_line_color, plot.background_fill_color = None, "#FAFAF7"
    return plot


def add_badges(plot: Any, *, are_long: bool) -> None:
    """Only a number fits in a ring."""
    badges = layer("badges", "x y colour text width")
    ringed = {"fill_color": "white", "line_color": "colour", "line_width": 3}
    if are_long:
        size = {"width": "width", "height": 21, "width_units": "screen", "height_units": "screen"}
        plot.rect("x", "y", source=badges, border_radius=8, **size, **ringed)
    else:
        plot.scatter("x", "y", source=badges, size=23, **ringed)
    plot.text("x", "y", "text", source=badges, text_color="#111111", **LABEL)


def add_sites(plot: Any) -> None:
    sites = layer("sites", "x y marker text letter")
    marks = plot.scatter(
        "x", "y", source=sites, marker="marker", size=23, fill_color="#111111", line_color="white"
    )
    plot.text("x", "y", "letter", source=sites, text_color="white", **LABEL)
    plot.add_tools(HoverTool(renderers=[marks], tooltips="@text"))
