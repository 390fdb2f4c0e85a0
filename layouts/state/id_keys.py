"""The keys that hold lists of tract IDs."""

from elaan.outreach.plan import rows_of
from elaan.places.id_lists import pack, unpack
from elaan.text import count
from layouts.state.view import View


def geoids_of(view: View, key: str, what: str) -> tuple[str, ...]:
    study, text = view.study, view.get(key)
    asked = unpack(text) if text.startswith("z") else tuple(dict.fromkeys(text.split(",")))
    if asked is None:
        view.correct(key, f"The link was cut short or changed, so the plan lost its {what}.")
        return ()
    known = tuple(study.geoids[rows_of(study, asked)].tolist())
    if text and (lost := len(asked) - len(known)):
        message = f"Left out {count(lost, 'ID')} in the link that this study lacks."
        view.correct(key, message, pack(known) if key == "picked" else ",".join(known))
    return known
