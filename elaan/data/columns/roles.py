from elaan.data.columns.uses import is_margin

__all__ = ["is_margin"]
