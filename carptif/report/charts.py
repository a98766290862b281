"""The look that the charts of every study share."""

from typing import Any

from bokeh.plotting import figure


def chart(title: str, x_label: str, y_label: str, **options: Any) -> Any:
    options |= {"x_axis_label": x_label, "y_axis_label": y_label, "tools": "pan,box_zoom,reset,save"}
    plot: Any = figure(title=title, sizing_mode="stretch_both", **options)
    plot.toolbar.logo = plot.toolbar.active_drag = None
    plot.title.text_font_size, plot.axis.axis_label_text_font_style = "15px", "normal"
    return plot


def with_legend(plot: Any) -> Any:
    """Move the legend off the data; a click on it hides a series."""
    for legend in list(plot.legend):
        legend.update(orientation="horizontal", click_policy="hide", border_line_color=None)
        plot.add_layout(legend, "above")
    return plot
