"""Links that any server will take, however many tracts they name.

A proxy refuses an address of more than a few thousand characters. So the longest keys go after
the "#", which a browser never sends, and the key `long` names them. assets/js/lib/links.mjs writes
the same form in the browser.
"""

from collections.abc import Mapping
from urllib.parse import urlencode

from layouts.state.view import View

LONG = "long"
LONGEST_QUERY = 1500


def url_of(view: View, path: str, keys: Mapping[str, object]) -> str:
    """The url of a route, for these keys and this version of the view's study."""
    named = {"study": view.study_key, "edition": view.version.fit}
    query, fragment = {**named, **keys}, {}
    while len(_spelled(query)) > LONGEST_QUERY:
        longest = max(query, key=lambda key: len(_spelled({key: query[key]})))
        fragment[longest] = query.pop(longest)
    if not fragment:
        return f"{view.prefix}{path}?{_spelled(query)}"
    query[LONG] = ",".join(fragment)
    return f"{view.prefix}{path}?{_spelled(query)}#{_spelled(fragment)}&end"


def _spelled(keys: Mapping[str, object]) -> str:
    return urlencode(keys, safe=",")
