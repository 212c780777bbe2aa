"""The command `coupled limit`."""

import math
from typing import Annotated, Any

from cyclopts import Parameter

from coupled.cli.options import CasePath, Json, Out, Settings, read_case
from coupled.results.rounding import rounded_down


def command(
    case: CasePath,
    /,
    *,
    vary: Annotated[
        str | None, Parameter(help="Find the least value of this key that survives the burn.")
    ] = None,
    between: Annotated[
        tuple[str, str] | None, Parameter(help='Where to look for it: "5 mm" "50 mm".')
    ] = None,
    factored: Annotated[
        bool, Parameter(help="With --vary: survive at the load factor, as a go must.")
    ] = False,
    out: Out = None,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Find the longest burn that the wall survives."""
    from coupled.cli.display import print_json, print_warnings, say
    from coupled.errors import InputError
    from coupled.processes import core_count
    from coupled.results.store.folder import replacing
    from coupled.results.store.text_files import json_text
    from coupled.studies.limit.burn import limit
    from coupled.studies.limit.sizing import least_value

    if between and not vary:
        raise InputError("needs --vary KEY, to say what it is a range of.", "--between")
    if factored and not vary:
        raise InputError("needs --vary KEY. Without it, the allowed burn is given.", "--factored")
    loaded = read_case(case, settings)
    found: dict[str, Any]
    if vary:
        found = least_value(loaded, vary, between=between, factored=factored)
    else:
        found = limit(loaded, workers=core_count())
    if out:
        with replacing(out, "limit") as partial:
            (partial / "limit.json").write_text(json_text(found), encoding="utf-8")
    if json:
        print_json(found)
        return
    print_warnings(found["warnings"])
    if not vary:
        _print_burns(found, loaded.burn)
        return
    say(_value_sentence(found), "bold")
    if found["load_factor"] > 1:
        say(f"That is at {found['load_factor']:g} times the predicted heating.")
    elif found["value"] and not factored:
        say("That leaves no margin for error in the heating. Add --factored to size for a go.")


def _print_burns(found: dict[str, Any], planned: float) -> None:
    from coupled.cli.display import say

    criteria, allowed, margin = found["criteria"], found["allowed_burn"], found["load_margin"]
    if criteria["serious"]:
        codes = ", ".join(criteria["serious"])
        say(f"NOT JUDGED: the wall may be hotter than these figures assume ({codes}).", "bold red")
    if criteria["load_factor_applies"]:
        length = "no end" if allowed is None else f"{allowed:g} s"
        factor = f"{criteria['load_factor']:g} times the predicted heating"
        say(f"Allowed burn: {length}, at {factor} ({criteria['load_factor_source']}).", "bold")
        say(f"With no load factor: {_burn_sentence(found)}")
    else:
        say(_burn_sentence(found), "bold")
        say("The heating is given, so it takes no load factor. Add your own margin.")
    burn = "A steady burn" if planned == math.inf else f"The case's burn of {planned:g} s"
    times = "over 100 times" if margin is None else f"up to {rounded_down(margin, 3):g} times"
    say(f"Load margin: {burn} survives {times} the heating.")


def _burn_sentence(found: dict[str, Any]) -> str:
    from coupled.assessment.verdict import failure_phrase

    spare = "" if found["margin"] is None else f", with a margin of {found['margin']:.0f} K"
    if found["safe_for_ever"]:
        return f"Safe for ever: the wall settles below every limit{spare}."
    if found["material"] is None:
        return f"Safe for all {found['burn']:g} s of the case's heating{spare}."
    when = "in the soak after shutdown" if found["in_soak"] else "while the engine burns"
    cause = f"{failure_phrase(found['failure'], found['material'])} {when}"
    return f"Longest burn: {found['burn']:g} s. Beyond it, {cause}."


def _value_sentence(found: dict[str, Any]) -> str:
    burn = "a steady burn" if found["burn"] is None else f"a burn of {found['burn']:g} s"
    if found["value"] is None:
        return f"{'Every' if found['survives'] else 'No'} {found['key']} tried survives {burn}."
    return f"The {found['bound']} {found['key']} that survives {burn} is {found['typed']}."
