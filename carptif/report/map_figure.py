"""The report's map: empty named layers, which the page's script fills for the truck that is picked."""

from typing import Any

from bokeh.models import CustomJS, HoverTool
from xyzservices import providers

from carptif.model.plan import Plan
from carptif.report.blank_map import ROUND_ENDS, add_badges, add_sites, blank_map, layer
from carptif.report.palette import TINT, UNSERVED
from carptif.report.wording import has_names

# An even triangle points three ways at once.
ARROW = """const {ctx, i, r, visuals} = cb_data;
for (const [x, y] of [[0, -1.2], [0.8, 1], [0, 0.5], [-0.8, 1]]) ctx.lineTo(r * x, r * y);
ctx.closePath();
visuals.line.apply(ctx, i);
visuals.fill.apply(ctx, i);"""


def map_figure(plan: Plan) -> Any:
    plot = blank_map()
    if plan.context.geographic:
        # OSM's own servers refuse a page that is opened from disk.
        tiles = plot.add_tile(providers.OpenTopoMap, alpha=0.45)
        tiles.name, tiles.visible = "tiles", False

    tinted = {"color": "colour", "fill_alpha": TINT, "line_alpha": 0.6}
    plot.multi_polygons("xs", "ys", source=layer("territories", "xs ys colour"), **tinted)
    plot.multi_line("xs", "ys", source=layer("background", "xs ys"), color="#D5D5D0", line_width=1.2)
    styled = {"color": "colour", "alpha": "alpha", "line_width": "width"}
    plot.multi_line(
        "xs", "ys", source=layer("travel", "xs ys colour alpha width"), line_dash=[4, 4], **styled
    )
    plot.multi_line("xs", "ys", source=layer("service", "xs ys colour alpha width"), **styled, **ROUND_ENDS)
    plot.scatter("x", "y", source=layer("stops", "x y colour"), color="colour", size=7)
    plot.multi_line(
        "xs", "ys", source=layer("missed", "xs ys"), color=UNSERVED, line_width=1.5, line_dash=[1, 3]
    )
    plot.multi_line("xs", "ys", source=layer("current", "xs ys"), color="#111111", line_width=6, **ROUND_ENDS)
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

    add_badges(plot, are_long=has_names(plan))
    add_sites(plot)
    return plot
