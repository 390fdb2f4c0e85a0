"""The search for effects and their coefficients. It minimises the paper's

    G(β, θ) = g(β, θ) + λ2 (Σ_j 1[β_j ≠ 0] + α Σ_jk 1[θ_jk ≠ 0]),
    g(β, θ) = r'Wr + λ1 (Σ_j β_j'S_j β_j + Σ_jk θ_jk'S_jk θ_jk),
    r = y − β_0 − Σ_j B_j β_j − Σ_jk B_jk θ_jk.

W holds the rows' weights, which sum to 1; the paper has W = I/n. Where curves and surfaces are
treated alike, e is either, with basis B_e, penalty S_e and coefficients β_e. docs/method.md maps
each symbol to its name here.

Every choice that shapes a fit is in policy.py. The constants elsewhere follow from float32, or
lay out memory and work.
"""
