# Triangular solves on the factors' work vector, whose nonzeros are listed in `pattern`.


cdef inline void load(Factors f, const Packed* vector, const int* slot_of) noexcept nogil:
    cdef int k, slot
    for k in range(vector.count):
        slot = vector.index[k] if slot_of == NULL else slot_of[vector.index[k]]
        f.work[slot], f.pattern[k] = vector.value[k], slot
    f.count = vector.count


cdef inline void unload(Factors f, Packed* out, const int* name_of) noexcept nogil:
    cdef int k, slot
    for k in range(f.count):
        slot = f.pattern[k]
        out.index[k], out.value[k] = name_of[slot], f.work[slot]
        f.work[slot] = 0
    out.count = f.count


cdef inline void remember(Factors f, Packed* out) noexcept nogil:
    cdef int k, kept = 0
    for k in range(f.count):
        out.index[kept], out.value[kept] = f.pattern[k], f.work[f.pattern[k]]
        kept += out.value[kept] != 0
    out.count = kept


cdef inline void mark(uint64_t* marks, uint64_t* marked_words, int slot) noexcept nogil:
    marks[slot >> 6] |= (<uint64_t>1) << (slot & 63)
    marked_words[slot >> 12] |= (<uint64_t>1) << ((slot >> 6) & 63)


cdef inline int first_bit(uint64_t word, bint ascending) noexcept nogil:
    return lowest_bit(word) if ascending else highest_bit(word)


cdef inline void sweep(
    Factors f, const Lists* triangle, const double* inverse_pivot, bint ascending, double tiny
) noexcept nogil:
    """Solve with a triangle stored by the slot that each list spreads from.

    L has no `inverse_pivot` and only the first m slots.
    """
    cdef int slots = f.rows if inverse_pivot == NULL else f.rows + f.updates
    cdef double before = f.effort
    cdef int resume = 0 if ascending else slots - 1
    if f.count < SPARSE_SHARE * slots:
        resume = sweep_marked(f, triangle, inverse_pivot, ascending, tiny, slots)
    else:
        f.count = 0
    if resume >= 0:
        sweep_all(f, triangle, inverse_pivot, resume, slots if ascending else -1, ascending, tiny)
    if inverse_pivot != NULL:
        f.update_effort += (
            (f.effort - before) * f.added_entries / (f.added_entries + f.factor_entries)
        )


cdef inline int sweep_marked(
    Factors f, const Lists* triangle, const double* inverse_pivot, bint ascending, double tiny,
    int slots,
) noexcept nogil:
    """Visit the slots that are reached. Return -1, or the slot at which they became too many."""
    cdef double* work = f.work
    cdef uint64_t* marks = f.marks
    cdef uint64_t* marked_words = f.marked_words
    cdef const int* index = triangle.index
    cdef const double* value = triangle.value
    cdef int groups = (slots >> 12) + 1
    cdef int k, turn, group, word, slot, count = 0
    cdef Py_ssize_t effort = 0, limit = <Py_ssize_t>(SPARSE_SHARE * slots)
    cdef double x
    for k in range(f.count):
        mark(marks, marked_words, f.pattern[k])
    for turn in range(groups):
        group = turn if ascending else groups - 1 - turn
        while marked_words[group]:
            word = (group << 6) + first_bit(marked_words[group], ascending)
            while marks[word]:
                slot = (word << 6) + first_bit(marks[word], ascending)
                marks[word] &= ~((<uint64_t>1) << (slot & 63))
                x = work[slot] if inverse_pivot == NULL else work[slot] * inverse_pivot[slot]
                if fabs(x) <= tiny:
                    work[slot] = 0
                    continue
                effort += triangle.span[slot].count + 1
                if effort > limit:
                    memset(marks, 0, ((slots >> 6) + 1) * sizeof(uint64_t))
                    memset(marked_words, 0, groups * sizeof(uint64_t))
                    f.count, f.effort = count, f.effort + effort
                    return slot
                work[slot], f.pattern[count] = x, slot
                count += 1
                for k in range(triangle.span[slot].start, end_of(triangle, slot)):
                    work[index[k]] -= x * value[k]
                    mark(marks, marked_words, index[k])
            marked_words[group] &= ~((<uint64_t>1) << (word & 63))
    f.count, f.effort = count, f.effort + effort
    return -1


cdef inline void sweep_all(
    Factors f, const Lists* triangle, const double* inverse_pivot, int slot, int stop,
    bint ascending, double tiny,
) noexcept nogil:
    cdef double* work = f.work
    cdef int* pattern = f.pattern
    cdef const int* index = triangle.index
    cdef const double* value = triangle.value
    cdef int count = f.count
    cdef Py_ssize_t k, effort = f.rows // 2
    cdef double x
    while slot != stop:
        x = work[slot]
        if x != 0:
            if inverse_pivot != NULL:
                x *= inverse_pivot[slot]
            if fabs(x) <= tiny:
                work[slot] = 0
            else:
                work[slot], pattern[count] = x, slot
                count += 1
                effort += triangle.span[slot].count
                for k in range(triangle.span[slot].start, end_of(triangle, slot)):
                    work[index[k]] -= x * value[k]
        slot += 1 if ascending else -1
    f.count, f.effort = count, f.effort + effort


cdef void solve_lower(Factors f, double tiny) noexcept nogil:
    """Apply L⁻¹ and then the etas. Retired slots may stay in the pattern, holding zero."""
    cdef double* work = f.work
    cdef const int* index = f.etas.index
    cdef const double* value = f.etas.value
    cdef int update
    cdef Py_ssize_t k
    cdef double x
    sweep(f, &f.lower_columns, NULL, True, tiny)
    for update in range(f.updates):
        x = work[f.replaced_slot[update]]
        work[f.replaced_slot[update]] = 0
        for k in range(f.etas.span[update].start, end_of(&f.etas, update)):
            x += value[k] * work[index[k]]
        if fabs(x) > tiny:
            work[f.rows + update], f.pattern[f.count] = x, f.rows + update
            f.count += 1
    f.effort += f.etas.used + 2 * f.updates
    f.update_effort += f.etas.used + 2 * f.updates


cdef void solve_lower_transposed(Factors f, double tiny) noexcept nogil:
    """Apply the transposed etas, which empty the slots beyond m, and then L⁻ᵀ."""
    cdef double* work = f.work
    cdef int update, k, slot, count = 0
    cdef Py_ssize_t effort = f.updates
    cdef double x
    for k in range(f.count):
        f.pattern[count] = f.pattern[k]
        count += f.pattern[k] < f.rows
    for update in range(f.updates - 1, -1, -1):
        x = work[f.rows + update]
        if x == 0:
            continue
        work[f.rows + update] = 0
        if fabs(x) <= tiny:
            continue
        slot = f.replaced_slot[update]
        work[slot], f.pattern[count] = x, slot
        count += slot < f.rows and count < f.rows
        effort += f.etas.span[update].count
        for k in range(f.etas.span[update].start, end_of(&f.etas, update)):
            # The pattern may hold repeats. If it fills up, the sweep does not read it.
            slot = f.etas.index[k]
            f.pattern[count] = slot
            count += (work[slot] == 0) & (slot < f.rows) & (count < f.rows)
            work[slot] += x * f.etas.value[k]
    f.count = count
    f.effort += effort
    f.update_effort += effort
    sweep(f, &f.lower_rows, NULL, False, tiny)


cdef void find_eta(Factors f, int variable) noexcept nogil:
    """Leave the variable's row of U⁻¹ in the work vector and in `eta`."""
    cdef int slot = f.slot_of_variable[variable]
    f.work[slot], f.pattern[0], f.count = 1, slot, 1
    sweep(f, &f.upper_rows, f.inverse_pivot, True, TINY * min(1.0, fabs(f.inverse_pivot[slot])))
    remember(f, &f.eta)
    f.eta_variable = variable
