"""Every choice that shapes a fit: which devices are on, and their constants.

The other modules compute, and read these as `policy.NAME`. docs/method.md says what each device
buys, and `python -m benchmarks.ablations` measures it. Values were chosen on the suite's tuning
tables and on the nation's tuning splits; none is known to be at an optimum.
"""

from dataclasses import dataclass

import numpy as np

from elaan.model.settings import Settings

# --- Rows
# With fewer rows, one held-out share is too small to tune on, and FOLDS folds judge.
FEW_ROWS = 2000
FOLDS = 5
HELD_OUT_SHARE = 0.15
# From this many training rows, the search takes short cuts.
MANY_ROWS = 20_000
# Enough for what only ranks, screens or warns.
SAMPLE_ROWS = 8192

# --- Sizes, in effects
# (below this size, the step to the next)
STEPS = ((30, 1), (50, 2), (100, 5), (200, 10), (400, 50), (np.inf, 60))
# Up to here every size has swaps, and thinning ends here.
SMALL = 10
# Here rows are weighted by their noise. Any later is too late for a small true model.
WEIGHTED_FROM = 8
# Swaps end here, and a model this large can be thinned. Larger ones only grow, and are averaged.
LARGE = 60
# Up to here a model might be read, and so pays for its twins.
LARGEST_READ = 120

# --- Tuning
# Pairs are screened and λ1 is tuned each time that the model has grown by this factor.
GROWTH = 1.6
SMOOTHNESS_STEP = 3.0
# A change of smoothness or loss must win by this many standard errors.
EVIDENCE = 2.0
# A share of held-out error too small to stand against a device, or to call for one.
SLIGHT = 0.01
# Each effect's smoothness is updated again while that lowers the objective by this share.
SETTLED = 0.02
HUBER_DEVIATIONS = 2.5
# A curve of error sizes must gain this many times what one coefficient gains by chance.
NOISE_EVIDENCE = 25.0


# --- Penalties, as multiples of the paper's or of its unit of roughness
@dataclass(frozen=True)
class Shrinkage:
    curve_scale: float = 4.0
    curve_ridge: float = 0.03
    margins: float = 0.3  # for the curves that a surface carries
    carrying_charge: float = 4000.0  # which those pay as well, over n^1.5
    ridge: float = 0.3
    both_ways: float = 3.0  # for shapes that bend in both covariates
    prior: float = 1.0  # degrees of freedom's worth of belief in the common smoothness
    noise_power: float = 1.0  # of the expected error, by which a row's weight is divided


# For `interactions` with many rows, where surfaces stand in for most curves.
FOR_MANY_SURFACES = Shrinkage(margins=1.2, ridge=0.8, both_ways=1.0, prior=0.4, noise_power=0.5)
# At the starting λ1, a category's level is drawn to the average as if by two to eight rows there,
# and a bend within a level about three times as hard.
LEVEL_RIDGE, LEVEL_BEND = 4.0, 10.0
# Curves get this many splines if held-out errors show detail that is this unlikely by chance.
FINE_SPLINES, DETAIL_BY_CHANCE = 32, 1e-3

# --- Screening
# With no more pairs than this, all are always priced.
SHORTLIST = 400
# A line, a bend and an S stand for a covariate where all are compared at once.
SMOOTH_FUNCTIONS = 3
# A scan takes enough rows that λ2 is this many times what a coefficient gains there by chance.
SCAN_CLARITY = 100
# Time and memory grow with the square of the columns screened, and with the pairs of categories
# that are priced, since those cannot be screened. Each is held to this many.
MOST_SCREENED = 1000

# --- Short cuts
# A step prices the leading outsiders, and each of the rest once in so many steps.
LEADERS, REPRICE_EVERY = 64, 8
# A block is rebuilt only when its smoothness has changed by this share.
DRIFT = 0.2
# In mean sizes. It drops half the rows from a scan, and adds a quarter to the variance of its sums.
ROUNDED_BELOW = 1.7

# --- Swaps and thinning
# How many outsiders join the pool (in thinning, of each kind), and how many of them
# are tried against every insider.
OUTSIDERS, CONTENDERS = 40, 8
# The least penalised functions that stand for a curve, and for a surface, in the pool.
POOL_FUNCTIONS = (7, 10)
# A swap must gain this share of λ2, so that the model does not churn from one size to the next.
SWAP_MARGIN = 0.02
# Points are redone up to this share of the thinned model's size.
THIN_SHARE = 0.85
# Shares of that size, and a curve's price at each with a surface's as α. The smallest models favour
# curves, which recur from sample to sample far more than surfaces do; larger ones spare covariates.
CURVE_PRICES = ((0.25, 0.5), (0.3, 2.0))
# Two curves cancel if each has this share of the target's deviation, and they correlate below that.
VISIBLE, OPPOSED = 0.02, -0.67
TWIN_PRICE = 10.0

# --- Averages
# The smallest model in an average has this share of the largest one's effects.
AVERAGED_SHARE = 1 / 3
# With fewer rows than this for each covariate, the path is blended with a lasso.
ROWS_FOR_A_COVARIATE = 50
# Held-out rows choose between these shares for it.
LASSO_SHARES = (0.6, 0.9)
LASSO_PENALTIES = np.geomspace(0.25, 0.004, 16)


@dataclass(frozen=True)
class Devices:
    """What one fit does beyond the paper's descent."""

    shrinkage: Shrinkage
    ridges: bool  # the penalties of `shrinkage`, on a centred basis
    own_smoothness: bool
    noise_weights: bool
    swaps: bool
    looking_back: bool
    twins: bool
    thinning: bool
    averaging: bool
    blending: bool
    fine_curves: bool
    short_cuts: bool


def devices(settings: Settings, structure: str, rows: int, covariates: int) -> Devices:
    shrink = settings.shrink
    short_cuts = shrink and rows >= MANY_ROWS
    return Devices(
        shrinkage=FOR_MANY_SURFACES if short_cuts and structure == "interactions" else Shrinkage(),
        ridges=shrink,
        own_smoothness=shrink,
        noise_weights=settings.robust,
        swaps=True,
        looking_back=True,
        twins=shrink,
        thinning=shrink and structure == "hierarchy",
        averaging=shrink,
        blending=shrink and not short_cuts and rows < ROWS_FOR_A_COVARIATE * covariates,
        fine_curves=shrink and settings.n_splines == Settings.n_splines,
        short_cuts=short_cuts,
    )


def starting_smoothness(n_rows: float, n_covariates: int) -> float:
    """λ1 before tuning. The more pairs compete, the less any one is expected to hold."""
    return float(np.clip(n_covariates / 100, 0.4, 2.0)) / n_rows
