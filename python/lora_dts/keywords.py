# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns a call that does not fit into one sentence: the keyword at fault, and the nearest."""

import functools
import inspect
import re
from collections.abc import Callable, Iterable, Mapping, MutableMapping
from typing import Any

# How Python, inspect.Signature and our functions that take **keywords refuse one.
_REFUSAL = re.compile(r"(?:unexpected keyword argument|no setting named) '(\w+)'$")
# pybind11 lists the signatures, and then prints every argument, arrays of samples too.
_NO_SIGNATURE_FITS = re.compile(r"\(\): incompatible (?:function|constructor) arguments")


def explain_keywords(names: MutableMapping[str, Any], also: Iterable[str] = ()) -> None:
    """Has every public class and function of ours in a module's `vars` explain a bad call.

    `also` are the keywords that its functions take as **keywords.
    """
    also = tuple(also)
    for name, thing in list(names.items()):
        if name.startswith("_") or "lora_dts" not in (getattr(thing, "__module__", None) or ""):
            continue
        if inspect.isclass(thing):
            _explain_methods(thing, also)
        elif inspect.isroutine(thing):
            names[name] = _explaining(thing, name, lambda: also)


def _explain_methods(owner: type, also: tuple[str, ...]) -> None:
    def settings() -> list[str]:
        setters = [name.removeprefix("set_") for name in dir(owner) if name.startswith("set_")]
        return [*_parameters(inspect.getattr_static(owner, "__init__"))[0], *setters, *also]

    for name, member in list(vars(owner).items()):
        if name.startswith("_") and name != "__init__":
            continue
        title = owner.__name__ if name == "__init__" else f"{owner.__name__}.{name}"
        if isinstance(member, staticmethod):
            setattr(owner, name, staticmethod(_explaining(member.__func__, title, settings)))
        elif inspect.isfunction(member) or type(member).__name__ == "instancemethod":
            setattr(owner, name, _explaining(getattr(owner, name), title, settings))


def _explaining(
    function: Callable[..., Any], title: str, further: Callable[[], Iterable[str]]
) -> Callable[..., Any]:
    if hasattr(function, "_explains_keywords"):
        return function

    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            return function(*arguments, **keywords)
        except TypeError as error:
            if sentence := _explain(str(error), function, title, further, keywords):
                raise TypeError(sentence) from None
            raise

    call._explains_keywords = True  # type: ignore[attr-defined]
    if inspect.isbuiltin(function):  # pybind11's is that of a capsule, which pickle cannot find.
        call.__qualname__ = title
    return call


def _explain(
    message: str,
    function: Callable[..., Any],
    title: str,
    further: Callable[[], Iterable[str]],
    keywords: Mapping[str, Any],
) -> str | None:
    """None for an error that is not about this call's arguments."""
    named, takes_more = _parameters(function)
    unknown = [] if takes_more else [key for key in keywords if key not in named]
    refused = _REFUSAL.search(message.partition("; ")[0])
    if refused and refused[1] in keywords:
        unknown = [refused[1]]
    if unknown:
        known = [*named, *(further() if takes_more else ())]
        choice = f"; it takes {', '.join(named)}" if named and not takes_more else ""
        return (
            f"{title}() has no setting named {unknown[0]!r}{_nearest(unknown[0], known) or choice}"
        )
    if inspect.isbuiltin(function) and _NO_SIGNATURE_FITS.search(message):
        usage = _usage(function)
        return f"{title}() lacks an argument, or has one of the wrong type; it takes {usage}"
    return None


def _parameters(function: Callable[..., Any]) -> tuple[list[str], bool]:
    """Its named parameters, and whether it takes **keywords."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        usage = _usage(function)
        return re.findall(r"(?:\(|, )(?!arg\d)(\w+):", usage), "**kwargs" in usage
    named = [p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    return [n for n in named if n != "self"], any(p.kind is p.VAR_KEYWORD for p in parameters)


def _usage(function: Callable[..., Any]) -> str:
    """The arguments that pybind11 writes at the top of a docstring."""
    found = re.findall(r"(?m)^(?:\d+\. )?\w+(\(.*\)) ->", function.__doc__ or "")
    return re.sub(r"self: [\w.]+(, )?|gnuradio\.lora_dts\._native\.", "", " or ".join(found))


def _nearest(word: str, known: list[str]) -> str:
    import difflib

    known = [name for name in dict.fromkeys(known) if name != word]
    typed = word.lower()
    # A unit left off, as in bw for bw_hz, is the usual slip. So is a name spelt out.
    near = [name for name in known if name == typed or name.startswith(f"{typed}_")]
    near += difflib.get_close_matches(typed, known, n=1)
    near += [name for name in known if name == "".join(part[:1] for part in typed.split("_"))]
    return f"; did you mean {near[0]!r}?" if near else ""
