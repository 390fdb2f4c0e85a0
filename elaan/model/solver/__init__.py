"""The search for effects and their coefficients. It minimises the paper's

    G(β, θ) = g(β, θ) + λ2 (Σ_j 1[β_j ≠ 0] + α Σ_jk 1[θ_jk ≠ 0]),
    g(β, θ) = r'Wr + λ1 (Σ_j β_j'S_j β_j + Σ_jk θ_jk'S_jk θ_jk),
    r = y − β_0 − Σ_j B_j β_j − Σ_jk B_jk θ_jk.

W holds the rows' weights, which sum to 1; the paper has W = I/n. Where curves and surfaces are
treated alike, e is either, with basis B_e, penalty S_e and coefficients β_e. docs/method.md maps
each symbol to its name here.

A constant that shapes the fit says where its value came from. "Tuned" means compared on validation
rows of the national table, and "a judgement" that no comparison is on record. Sizes of chunks and
caches were set for speed and memory.
"""
