from elaan import plots

MARKUP = "<i>%{x}"


def every_chart(snapshot, theme=plots.LIGHT):
    """One of each chart that the snapshot allows."""
    simple = (
        *(plots.ranking, plots.theme_ranking, plots.sparsity, plots.confusion, plots.models),
        *(plots.predicted_against_actual, plots.error_by_state, plots.error_by_size),
        *(plots.clustering, plots.path_error, plots.path_counts, plots.path_smoothness),
        *(plots.entry_order, plots.step, plots.error_by_group),
    )
    charts = [draw(snapshot, theme=theme) for draw in simple]
    for baseline in list(snapshot.study.baselines)[-1:]:
        charts.append(plots.confusion(snapshot, baseline=baseline, theme=theme))
        charts.append(plots.confusion_difference(snapshot, baseline, theme=theme))
    effects = snapshot.model.effects
    charts += [plots.curve(snapshot, *e, theme=theme) for e in effects[:4] if len(e) == 1]
    for j, k in [effect for effect in effects if len(effect) == 2][:2]:
        charts.append(plots.surface(snapshot, j, k, theme=theme))
        charts.append(plots.surface(snapshot, k, j, three_d=True, with_curves=True, theme=theme))
        charts.append(plots.slices(snapshot, j, k, theme=theme))
        charts.append(plots.slices(snapshot, k, j, with_curves=True, theme=theme))
    return charts
