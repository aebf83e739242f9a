"""Validating the keys of a project file, and saying what is wrong in a user's words."""

import ast
import typing
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from inventory.errors import InputError
from inventory.project.settings import LAYERED, Settings
from inventory.words import as_choice, nearest, suggest

Validated = TypeVar("Validated", bound=BaseModel)


def validate(model: type[Validated], raw: dict[str, Any], chain: list[tuple[Path, dict[str, Any]]]) -> Validated:
    """Validate, and word each error for the file that holds the key."""
    try:
        return model.model_validate(raw)
    except ValidationError as error:
        if (mended := _respelt(raw, error)) is not None:
            return validate(model, mended, chain)
        problems = []
        for item in error.errors():
            file = max(reversed(chain), key=lambda link: _depth(link[1], item["loc"]))[0]
            keys = [str(key) for key in item["loc"]]
            problems.append(f"{file}: {_explain(model, keys, item)}")
        raise InputError(*problems) from None


def _respelt(raw: dict[str, Any], error: ValidationError) -> dict[str, Any] | None:
    """The keys, with a choice that differs from an allowed one only in case, a full stop or quotes put right."""
    for item in (item for item in error.errors() if item["type"] == "literal_error"):
        allowed = ast.literal_eval(f"[{item['ctx']['expected'].replace(' or ', ', ')}]")
        meant = [choice for choice in allowed if as_choice(choice) == as_choice(item["input"]) != ""]
        if len(meant) == 1 and (mended := _replaced(raw, item["loc"], item["input"], meant[0])) != raw:
            return mended
    return None


def _replaced(raw: Any, keys: tuple[Any, ...], old: Any, new: Any) -> Any:
    """Short forms leave out the last keys of a place."""
    if isinstance(raw, dict) and keys:
        at = keys[0] if keys[0] in raw else None
        return _replaced(raw, keys[1:], old, new) if at is None else raw | {at: _replaced(raw[at], keys[1:], old, new)}
    if isinstance(raw, list) and keys:
        return [_replaced(item, keys[1:], old, new) if n == keys[0] else item for n, item in enumerate(raw)]
    return new if raw == old else raw


def _depth(raw: Any, keys: tuple[Any, ...]) -> int:
    return 1 + _depth(raw[keys[0]], keys[1:]) if keys and isinstance(raw, dict) and keys[0] in raw else 0


def _explain(model: type[BaseModel], keys: list[str], error: Any) -> str:
    name = ".".join(filter(None, keys)).replace("boundaries", "regions", keys[:1] == ["boundaries"])
    if error["type"] == "extra_forbidden":
        known = _keys_at(model, keys[:-1]) + (["extend", *LAYERED] if model is Settings and len(keys) == 1 else [])
        top_level = len(keys) > 1 and keys[-1] in (*Settings.model_fields, "extend", *LAYERED)
        advice = "Move it above the first [table]." if top_level else suggest(keys[-1], set(known) - {"boundaries"})
        return f"unknown key '{name}'. {advice}"
    if error["type"] == "missing":
        example = {"format": "format = 1", "years": "years = [1970, 2020]", "method": 'method = "ipcc-2019"'}
        return f"'{name}' is missing. Add it{f', as in {example[keys[0]]}' if keys[0] in example else ''}."
    message = error["msg"].removeprefix("Value error, ")
    if error["type"] == "value_error":
        return f"{name}: {message}." if name else f"{message}."
    if error["type"] == "literal_error" and isinstance(error["input"], str):
        near = nearest(error["input"], error["ctx"]["expected"].split("'")[1::2])
        message += f". Did you mean '{near}'?" if near else ""
    return f"{name} is {str(error['input'])[:80]!r}. {message.replace('Input', 'It')}".rstrip(".") + "." * (
        message[-1] != "?"
    )


def _keys_at(annotation: Any, keys: list[str]) -> list[str]:
    """The keys that are allowed at a place in the project file."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        return _keys_at(fields[keys[0]].annotation, keys[1:]) if keys and keys[0] in fields else list(fields)
    inner = keys[1:] if typing.get_origin(annotation) in (dict, list) else keys
    return [key for argument in typing.get_args(annotation) for key in _keys_at(argument, inner)]
