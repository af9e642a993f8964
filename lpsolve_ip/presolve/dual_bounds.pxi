"""Rules that follow from bounds on the row duals.

A column without an upper bound has a·y <= cost, and one without a lower bound a·y >= cost. These
constraints and the signs of the duals bound y. A column whose reduced cost then has a known sign
is fixed, and a row whose dual cannot be zero becomes an equation.

Each step deletes a constraint of the dual problem, so it must not rest on that very constraint:
a line is marked once a bound has been derived from it, and is then left alone.
"""

cdef enum:
    DUAL_PASSES = 2

cdef double DUAL_PROGRESS = 1e-3  # the least relative gain for which a bound is replaced


cdef inline bint improves(double new, double old) noexcept nogil:
    """Whether `new` is a usefully greater lower bound than `old`."""
    return fabs(new) < HUGE_BOUND and new > old + DUAL_PROGRESS * fabs(new) + NOISE


cdef void tighten_duals(
    Workspace *w, Line *column, Interval *duals, const Sum *least, const Sum *greatest
) noexcept nogil:
    cdef Entry *entry = column.first
    cdef Line *target = NULL
    cdef Interval *known
    cdef Interval term, implied
    cdef int tightened = 0
    while entry:
        known = &duals[entry.row - w.rows]
        term, implied = scaled(known[0], entry.value), interval(-INFINITY, INFINITY)
        if not finite(column.bounds.upper):
            implied.upper = column.cost - without(least, term.lower, -INFINITY)
        if not finite(column.bounds.lower):
            implied.lower = column.cost - without(greatest, term.upper, INFINITY)
        implied = divided(implied, entry.value)
        if improves(implied.lower, known.lower) and implied.lower <= known.upper:
            known.lower, target, tightened = implied.lower, entry.row, tightened + 1
        if improves(-implied.upper, -known.upper) and implied.upper >= known.lower:
            known.upper, target, tightened = implied.upper, entry.row, tightened + 1
        entry = entry.down
    if not tightened:
        return
    column.marked = True
    entry = column.first
    while entry:
        entry.row.marked |= entry.row != target or (tightened > 1 and column.length > 1)
        entry = entry.down
    if not target.marked and not is_fixed(target):
        if duals[target - w.rows].lower > PROOF_MARGIN * NOISE:
            make_equation(w, target, LOWER)
        elif duals[target - w.rows].upper < -PROOF_MARGIN * NOISE:
            make_equation(w, target, UPPER)


cdef void examine_reduced_cost(Workspace *w, Line *column, Interval *duals) noexcept nogil:
    cdef Sum least = Sum(0, 0, 0), greatest = Sum(0, 0, 0)
    cdef Entry *entry = column.first
    cdef Interval term
    cdef int place = BASIC
    while entry:
        term = scaled(duals[entry.row - w.rows], entry.value)
        accumulate(&least, term.lower, 1)
        accumulate(&greatest, term.upper, 1)
        if least.infinite > 1 and greatest.infinite > 1:
            return
        entry = entry.down
    if without(&greatest, 0, INFINITY) <= column.cost + column.noise:
        place = LOWER
    elif without(&least, 0, -INFINITY) >= column.cost - column.noise:
        place = UPPER
    if place != BASIC and not column.marked and fabs(bound_at(column.bounds, place)) < HUGE_BOUND:
        fix_column(w, column, place, DOMINATED_COLUMN)
    elif (least.infinite <= 1 and not finite(column.bounds.upper)) or (
        greatest.infinite <= 1 and not finite(column.bounds.lower)
    ):
        tighten_duals(w, column, duals, &least, &greatest)


cdef void reduce_by_dual_bounds(Workspace *w) noexcept nogil:
    cdef Interval *duals = <Interval *>malloc((w.row_count + 1) * sizeof(Interval))
    cdef int i, j
    if not duals:
        w.stack.out_of_memory = True
        return
    for i in range(w.row_count):
        w.rows[i].marked = False
        duals[i].lower = -INFINITY if finite(w.rows[i].bounds.upper) else 0
        duals[i].upper = INFINITY if finite(w.rows[i].bounds.lower) else 0
    for j in range(w.column_count):
        w.columns[j].marked = False
        if w.columns[j].length == 1:
            examine_reduced_cost(w, &w.columns[j], duals)
    for _ in range(DUAL_PASSES):
        for j in range(w.column_count):
            if w.columns[j].length:
                examine_reduced_cost(w, &w.columns[j], duals)
    free(duals)
