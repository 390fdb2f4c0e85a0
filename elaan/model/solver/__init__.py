"""The search for a path of models. docs/method.md maps its symbols to these modules."""
