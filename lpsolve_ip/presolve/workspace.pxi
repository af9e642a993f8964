"""The problem while it is being reduced.

Rows and columns are both `Line`s: variables with bounds, a row's variable being its activity.
They are numbered as in a basis, columns first. Each entry is linked into its row and its column,
so that it comes and goes in constant time.

Every edit goes through this file, which queues the lines that it touches and keeps two summaries
true, so that the common rules need constant time to see that they do not apply:

- a row's least and greatest activity over the `counted` bounds of its columns. These bounds may
  lag behind the real ones, but are never tighter;
- a column's locks: how many rows can stop it from rising, and how many from falling.
"""

cdef double NOISE = 1e-11  # differences this small, in a line's own units, are ties
cdef double ROUNDING = 1e-14  # the relative error that an update is taken to add
cdef double CANCELLATION = 1e-12  # a sum this much smaller than its terms is zero
cdef double PROOF_MARGIN = 1e4  # a verdict needs this many times the noise
cdef double HUGE_BOUND = 1e9  # shifting rows by more than this would wipe out their digits

cdef enum:
    SHORT_LINE = 32  # a longer line may be rescanned only RESCANS times
    RESCANS = 8

cdef struct Interval:
    double lower
    double upper

cdef struct Sum:  # compensated, so that a large term leaves no trace once taken out again
    double total
    double error
    int infinite

cdef struct Entry:
    double value
    Line *row
    Line *column
    Entry *right
    Entry *down
    Entry *left
    Entry *up

cdef struct Line:
    Entry *first
    Line *next_queued
    Interval bounds
    double noise  # the doubt in a row's bounds, or in a column's cost
    int index
    int length
    int rescans
    char is_row
    char alive
    char queued
    char marked  # for the use of one sweep
    # Rows only.
    Sum least
    Sum greatest
    # Columns only.
    double cost
    Interval counted
    int up_locks
    int down_locks

cdef struct Queue:
    Line *head
    Line *tail

cdef struct Workspace:
    int column_count
    int row_count
    Line *columns  # followed at once by the rows
    Line *rows
    Entry *unused  # the entries never yet handed out start here
    Entry *recycled
    Py_ssize_t capacity
    Py_ssize_t nonzeros
    Py_ssize_t effort  # entries visited by substitutions
    int live_lines
    double offset
    Interval magnitudes  # of the entries that substitution may create
    Queue row_queue
    Queue column_queue
    Stack *stack
    int verdict
    double *certificate  # by line
    int *removed  # by rule: columns, then rows


cdef inline bint finite(double value) noexcept nogil:
    return fabs(value) < INFINITY


cdef inline double larger(double a, double b) noexcept nogil:
    return a if a > b else b


cdef inline double smaller(double a, double b) noexcept nogil:
    return a if a < b else b


cdef inline double cancelled(double a, double b) noexcept nogil:
    """a + b, or zero if only rounding error is left."""
    return 0 if fabs(a + b) < CANCELLATION * fabs(a) else a + b


cdef inline Interval interval(double lower, double upper) noexcept nogil:
    cdef Interval result
    result.lower, result.upper = lower, upper
    return result


cdef inline Interval scaled(Interval a, double factor) noexcept nogil:
    if factor > 0:
        return interval(a.lower * factor, a.upper * factor)
    return interval(a.upper * factor, a.lower * factor)


cdef inline Interval divided(Interval a, double divisor) noexcept nogil:
    if divisor > 0:
        return interval(a.lower / divisor, a.upper / divisor)
    return interval(a.upper / divisor, a.lower / divisor)


cdef inline Interval added(Interval a, Interval b) noexcept nogil:
    return interval(cancelled(a.lower, b.lower), cancelled(a.upper, b.upper))


cdef inline double bound_at(Interval bounds, int place) noexcept nogil:
    return bounds.lower if place == LOWER else bounds.upper if place == UPPER else 0


cdef inline int nearest_place(Interval bounds) noexcept nogil:
    """The nonbasic place nearest to zero."""
    if fabs(bounds.upper) < fabs(bounds.lower):
        return UPPER
    return LOWER if finite(bounds.lower) else ZERO


cdef inline int mirrored(int place, double factor) noexcept nogil:
    """The place of a variable, given that of its multiple by `factor`."""
    if factor > 0 or place == BASIC or place == ZERO:
        return place
    return LOWER if place == UPPER else UPPER


cdef inline bint is_fixed(const Line *line) noexcept nogil:
    return line.bounds.lower == line.bounds.upper


cdef inline double tolerance(const Line *row, double bound) noexcept nogil:
    return row.noise + CANCELLATION * fabs(bound)


cdef inline bint may_rescan(Line *line) noexcept nogil:
    """Ration the passes over a long line, which would otherwise take quadratic time."""
    if line.length <= SHORT_LINE:
        return True
    line.rescans += line.rescans <= RESCANS
    return line.rescans <= RESCANS


cdef inline void accumulate(Sum *sum, double term, int sign) noexcept nogil:
    cdef double total, part
    if not finite(term):
        sum.infinite += sign
    elif term != 0:
        term *= sign
        total = sum.total + term
        part = total - sum.total
        sum.error += (sum.total - (total - part)) + (term - part)
        sum.total = total


cdef inline double without(const Sum *sum, double term, double infinity) noexcept nogil:
    """The sum of all terms but one."""
    if not finite(term):
        return sum.total + sum.error if sum.infinite == 1 else infinity
    return (sum.total - term) + sum.error if sum.infinite == 0 else infinity


cdef inline Interval activity(const Line *row) noexcept nogil:
    return interval(without(&row.least, 0, -INFINITY), without(&row.greatest, 0, INFINITY))


cdef inline void enqueue(Workspace *w, Line *line) noexcept nogil:
    if line.queued:
        return
    cdef Queue *queue = &w.row_queue if line.is_row else &w.column_queue
    line.queued = True
    line.next_queued = NULL
    if queue.head:
        queue.tail.next_queued = line
    else:
        queue.head = line
    queue.tail = line


cdef inline Line *dequeue(Queue *queue) noexcept nogil:
    cdef Line *line = queue.head
    queue.head = line.next_queued
    line.queued = False
    return line


cdef inline void count_activity(Entry *entry, int sign) noexcept nogil:
    cdef Interval term = scaled(entry.column.counted, entry.value)
    accumulate(&entry.row.least, term.lower, sign)
    accumulate(&entry.row.greatest, term.upper, sign)


cdef inline void count_locks(Entry *entry, int sign) noexcept nogil:
    cdef Interval room = scaled(entry.row.bounds, entry.value)
    entry.column.up_locks += sign * finite(room.upper)
    entry.column.down_locks += sign * finite(room.lower)


cdef inline void insert_entry(Workspace *w, Line *row, Line *column, double value) noexcept nogil:
    """The caller makes sure that there is room."""
    cdef Entry *entry = w.recycled
    if entry:
        w.recycled = entry.right
    else:
        entry = w.unused
        w.unused += 1
    entry.value, entry.row, entry.column = value, row, column
    entry.right, entry.down, entry.left, entry.up = row.first, column.first, NULL, NULL
    if row.first:
        row.first.left = entry
    if column.first:
        column.first.up = entry
    row.first = column.first = entry
    tally_entry(w, entry, 1)


cdef inline void delete_entry(Workspace *w, Entry *entry) noexcept nogil:
    if entry.left:
        entry.left.right = entry.right
    else:
        entry.row.first = entry.right
    if entry.right:
        entry.right.left = entry.left
    if entry.up:
        entry.up.down = entry.down
    else:
        entry.column.first = entry.down
    if entry.down:
        entry.down.up = entry.up
    tally_entry(w, entry, -1)
    entry.right = w.recycled
    w.recycled = entry


cdef inline void tally_entry(Workspace *w, Entry *entry, int sign) noexcept nogil:
    w.nonzeros += sign
    entry.row.length += sign
    entry.column.length += sign
    count_activity(entry, sign)
    count_locks(entry, sign)
    enqueue(w, entry.row)
    enqueue(w, entry.column)


cdef inline Entry *following(const Entry *entry, const Line *line) noexcept nogil:
    return entry.right if line.is_row else entry.down


cdef inline Line *across(const Entry *entry, const Line *line) noexcept nogil:
    return entry.column if line.is_row else entry.row


cdef inline Entry *find_entry(Workspace *w, Line *row, Line *column) noexcept nogil:
    cdef Entry *entry
    if row.length < column.length:
        w.effort += row.length
        entry = row.first
        while entry and entry.column != column:
            entry = entry.right
    else:
        w.effort += column.length
        entry = column.first
        while entry and entry.row != row:
            entry = entry.down
    return entry


cdef void remove_line(Workspace *w, Line *line, int rule) noexcept nogil:
    while line.first:
        delete_entry(w, line.first)
    line.alive = False
    w.live_lines -= 1
    w.removed[2 * rule + line.is_row] += 1


cdef void recount_column(Workspace *w, Line *column) noexcept nogil:
    """Bring the activities of the column's rows up to date with its bounds."""
    cdef Interval old = column.counted, new = column.bounds
    cdef Entry *entry = column.first
    if old.lower == new.lower and old.upper == new.upper:
        return
    while entry:
        column.counted = old
        count_activity(entry, -1)
        column.counted = new
        count_activity(entry, 1)
        enqueue(w, entry.row)
        entry = entry.down
    column.counted = new


cdef void set_bounds(Workspace *w, Line *line, Interval new) noexcept nogil:
    cdef Interval old = line.bounds
    cdef Entry *entry = line.first
    line.bounds = new
    enqueue(w, line)
    if not line.is_row:
        if new.lower < line.counted.lower or new.upper > line.counted.upper:
            recount_column(w, line)
    elif finite(old.lower) != finite(new.lower) or finite(old.upper) != finite(new.upper):
        while entry:
            line.bounds = old
            count_locks(entry, -1)
            line.bounds = new
            count_locks(entry, 1)
            enqueue(w, entry.column)
            entry = entry.right


cdef inline void shift_row(Line *row, double shift) noexcept nogil:
    row.bounds = added(row.bounds, interval(shift, shift))
    row.noise += ROUNDING * fabs(shift)


cdef inline void shift_cost(Line *column, double shift) noexcept nogil:
    column.cost = cancelled(column.cost, shift)
    column.noise += ROUNDING * fabs(shift)


cdef inline Line *open_line(Workspace *w, int index, Interval bounds) noexcept nogil:
    """Bring a line into being, without entries or cost."""
    cdef Line *line = &w.columns[index]
    line.index, line.is_row, line.alive = index, index >= w.column_count, True
    line.bounds = line.counted = bounds
    w.live_lines += 1
    enqueue(w, line)
    return line
