"""The HTML templates, which escape everything put into them."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from carptif.addresses.script import address_script
from carptif.formats import attribution
from carptif.formats.printable import printable


def render(template: str, package: str = __package__, **values: Any) -> str:
    """Another package's templates may build on the report's."""
    return _environment(package).get_template(template).render(values)


def bokeh_parts(*figures: Any) -> dict[str, Any]:
    """What a template needs to draw Bokeh figures with no network."""
    from bokeh.embed import json_item
    from bokeh.resources import Resources

    resources = Resources(mode="inline", components=["bokeh"], log_level="warn")
    return {"bokeh": resources.render_js(), "figures": [json_item(figure) for figure in figures]}


def _shown(value: Any) -> Any:
    """Markup is our own, and what was put into it has been through here."""
    return value if hasattr(value, "__html__") else printable(value)


@cache
def _environment(package: str) -> Environment:
    loader = ChoiceLoader([PackageLoader(package), PackageLoader(__package__)])
    environment = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_shown,
    )
    environment.globals |= {
        "attribution": attribution.ATTRIBUTION,
        "osm": attribution,
        "address_script": address_script,
    }
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment
