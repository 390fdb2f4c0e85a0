"""A study's attachments to and from its file. The roles are stored with the table."""

from typing import Any

from elaan.places.overlays import Overlays
from elaan.study.archive import Archive
from elaan.study.attachments import Attachments, Roles
from elaan.study.dated_rates import DatedRates
from elaan.study.saved_plans import plans_from_json, plans_to_json
from elaan.study.stability import Kind, Stability


def describe_attachments(attachments: Attachments) -> dict[str, Any]:
    """Their entries in the manifest."""
    stability = attachments.stability.items()
    return {
        "name": attachments.name,
        "opens_on": attachments.opens_on,
        "stability": [{"structure": key[0], **each.to_json()} for key, each in stability],
    }


def attachment_members(attachments: Attachments) -> dict[str, bytes]:
    """Each is in one of the archive's ATTACHED_FOLDERS."""
    folders = {"overlays": attachments.overlays, "rates": attachments.rates}
    plans = {"plans/saved.json": plans_to_json(attachments.plans).encode()}
    return (plans if attachments.plans else {}) | {
        f"{folder}/{name}": data
        for folder, part in folders.items()
        for name, data in (part.to_members() if part else {}).items()
    }


def read_attachments(archive: Archive, roles: Roles, rows: int) -> Attachments:
    manifest = archive.manifest
    return Attachments(
        name=manifest["name"],
        roles=roles,
        overlays=Overlays.from_members(archive.members("overlays/"), rows),
        rates=DatedRates.from_members(archive.members("rates/")),
        stability=_read_stability(manifest),
        opens_on=manifest["opens_on"] if manifest["format"] > 1 else "best",
        plans=plans_from_json(archive.members("plans/").get("saved.json", "[]")),
    )


def _read_stability(manifest: dict[str, Any]) -> dict[tuple[str, Kind], Stability]:
    if manifest["format"] >= 3:
        return {(e["structure"], e["kind"]): Stability.from_json(e) for e in manifest["stability"]}
    found: dict[tuple[str, Kind], Stability] = {
        (structure, "refits"): Stability.from_json(entry | {"kind": "refits"})
        for structure, entry in manifest.get("refits", {}).items()
    }
    # Formats 1 and 2 kept the share of the splits that chose each effect, but not which splits.
    old = manifest["stability"] or {"shares": {}}
    for structure, shares in old["shares"].items():
        times = {tuple(effect): round(share * old["splits"]) for effect, share in shares}
        chosen = [[e for e in times if split < times[e]] for split in range(old["splits"])]
        found[structure, "splits"] = Stability.of_splits(chosen)
    return found
