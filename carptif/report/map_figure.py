"""The report's map: empty named layers, which the page's script fills for the truck that is picked."""

from typing import Any

from bokeh.models import ColumnDataSource, CustomJS, HoverTool, Range1d, WheelZoomTool
from bokeh.plotting import figure
from xyzservices import providers

from carptif.model.plan import Plan
from carptif.report.palette import TINT, UNSERVED

# An even triangle points three ways at once.
ARROW = """const {ctx, i, r, visuals} = cb_data;
for (const [x, y] of [[0, -1.2], [0.8, 1], [0, 0.5], [-0.8, 1]]) ctx.lineTo(r * x, r * y);
ctx.closePath();
visuals.line.apply(ctx, i);
visuals.fill.apply(ctx, i);"""


def map_figure(plan: Plan) -> Any:
    def layer(name: str, columns: str) -> Any:
        return ColumnDataSource({column: [] for column in columns.split()}, name=name)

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
    if plan.context.geographic:
        # OSM's own servers refuse a page that is opened from disk.
        tiles = plot.add_tile(providers.OpenTopoMap, alpha=0.45)
        tiles.name, tiles.visible = "tiles", False

    line = {"line_cap": "round", "line_join": "round"}
    tinted = {"color": "colour", "fill_alpha": TINT, "line_alpha": 0.6}
    plot.multi_polygons("xs", "ys", source=layer("territories", "xs ys colour"), **tinted)
    plot.multi_line("xs", "ys", source=layer("background", "xs ys"), color="#D5D5D0", line_width=1.2)
    styled = {"color": "colour", "alpha": "alpha", "line_width": "width"}
    plot.multi_line(
        "xs", "ys", source=layer("travel", "xs ys colour alpha width"), line_dash=[4, 4], **styled
    )
    plot.multi_line("xs", "ys", source=layer("service", "xs ys colour alpha width"), **styled, **line)
    plot.scatter("x", "y", source=layer("stops", "x y colour"), color="colour", size=7)
    plot.multi_line(
        "xs", "ys", source=layer("missed", "xs ys"), color=UNSERVED, line_width=1.5, line_dash=[1, 3]
    )
    plot.multi_line("xs", "ys", source=layer("current", "xs ys"), color="#111111", line_width=6, **line)
    arrow = {
        "marker": "@arrow",
        "defs": {"@arrow": CustomJS(code=ARROW, module=False)},
        "angle": "angle",
        "size": 11,
    }
    plot.scatter(
        "x", "y", source=layer("arrows", "x y angle colour"), fill_color="colour", line_color="white", **arrow
    )
    missed = plot.scatter(
        "x", "y", source=layer("unserved", "x y text"), marker="x", size=7, color=UNSERVED, line_width=1.8
    )
    plot.add_tools(HoverTool(renderers=[missed], tooltips="@text"))
    plot.scatter(
        "x",
        "y",
        source=layer("truck", "x y"),
        size=13,
        fill_color="white",
        line_color="#111111",
        line_width=3,
    )

    label = {
        "text_align": "center",
        "text_baseline": "middle",
        "text_font_style": "bold",
        "text_font_size": "11px",
    }
    badges, sites = layer("badges", "x y colour text width"), layer("sites", "x y marker text letter")
    ringed = {"fill_color": "white", "line_color": "colour", "line_width": 3}
    if plan.week or plan.before:  # its names are too long for a ring
        size = {"width": "width", "height": 21, "width_units": "screen", "height_units": "screen"}
        plot.rect("x", "y", source=badges, border_radius=8, **size, **ringed)
    else:
        plot.scatter("x", "y", source=badges, size=23, **ringed)
    plot.text("x", "y", "text", source=badges, text_color="#111111", **label)
    marks = plot.scatter(
        "x", "y", source=sites, marker="marker", size=23, fill_color="#111111", line_color="white"
    )
    plot.text("x", "y", "letter", source=sites, text_color="white", **label)
    plot.add_tools(HoverTool(renderers=[marks], tooltips="@text"))
    return plot
