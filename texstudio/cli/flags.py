"""A flag for each of an engine's parameters."""

import argparse
from collections.abc import Container, Iterable
from typing import Any

from texstudio.api import parameters_for
from texstudio.cli import values
from texstudio.cli.output import warn
from texstudio.engines.contract import Engine
from texstudio.engines.parameters import (
    SOURCE_KINDS,
    Control,
    Kind,
    Parameters,
    controls_of,
    parse_place,
    source_field,
)


def add_engine_flags(
    parser: argparse.ArgumentParser, engine: Engine[Any], without: Container[str] = ()
) -> None:
    for name, control in controls_of(engine.parameters).items():
        if control.kind in SOURCE_KINDS:
            count = None if control.kind is Kind.SOURCE else "*" if engine.preset_format else "+"
            metavar = engine.sources.noun.upper()
            parser.add_argument(name, metavar=metavar, nargs=count, help=control.help)
        elif name not in without:
            _add_flag(parser, name, control, getattr(engine.parameters, name))


def given_settings(engine: Engine[Any], arguments: argparse.Namespace) -> dict[str, Any]:
    names = controls_of(engine.parameters)
    return {name: value for name, value in vars(arguments).items() if name in names}


def parameters_from(
    engine: Engine[Any],
    settings: dict[str, Any],
    arguments: argparse.Namespace,
    set_later: Container[str] = (),
) -> Parameters:
    """Loads the sources, and warns of any flag that will do nothing.

    `set_later` names the parameters that the caller will fill in, on which a flag may depend.
    """
    others = dict(settings)
    parameters = parameters_for(engine, others.pop(source_field(engine.parameters)), others)
    _warn_of_ineffective_flags(parameters, others.keys() & vars(arguments).keys(), set_later)
    return parameters


def _add_flag(parser: argparse.ArgumentParser, name: str, control: Control, default: Any) -> None:
    options: dict[Kind, dict[str, Any]] = {
        Kind.SHARES: {"metavar": "A,B", "type": values.shares},
        Kind.MASK: {"metavar": "FILE"},
        Kind.IMAGE: {"metavar": "FILE"},
        Kind.NUMBER: {"metavar": "X", "type": float},
        Kind.TEXT: {"metavar": "TEXT"},
        Kind.PART: {"metavar": "NAME"},
        Kind.COLOURWAY: {"metavar": "NAME|COLOURS"},
        Kind.BOX: {"metavar": "X,Y,W,H", "type": values.box},
        Kind.SIZE: {"metavar": "WxH", "type": values.size},
        Kind.SEED: {"metavar": "N", "type": values.whole},
        Kind.INTEGER: {"metavar": "N", "type": values.whole},
        Kind.FLAG: {"action": "store_true"},
        Kind.CHOICE: {"choices": list(control.choices)},
        Kind.PLACES: {"metavar": "X,Y,NAME", "type": parse_place, "action": "append"},
    }
    flag = name.removesuffix("s") if control.kind is Kind.PLACES else name
    shown = f" Default: {default}." if control.kind in (Kind.INTEGER, Kind.CHOICE) else ""
    parser.add_argument(
        f"--{flag.replace('_', '-')}",
        *[f"--{control.alias}"] * bool(control.alias),
        dest=name,
        default=argparse.SUPPRESS,
        help=control.help.replace("%", "%%") + shown,
        **options[control.kind],
    )


def _warn_of_ineffective_flags(
    parameters: Parameters, given: Iterable[str], set_later: Container[str]
) -> None:
    for name in given:
        control = controls_of(parameters)[name]
        met = (other in set_later or getattr(parameters, other) for other in control.needs)
        if control.needs and not any(met):
            warn(f"--{name} has no effect without --{' or --'.join(control.needs)}.")
        condition = control.active_if
        if condition and getattr(parameters, condition[0]) != condition[1]:
            warn(
                f"--{name.replace('_', '-')} has no effect without --{condition[0]} {condition[1]}."
            )
