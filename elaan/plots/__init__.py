"""Plotly figures of a study, for the dashboard and for notebooks."""
