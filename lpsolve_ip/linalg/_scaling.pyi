from ..sparse import Floats, Ints

def balance(
    indptr: Ints,
    indices: Ints,
    data: Floats,
    rows: Floats,
    columns: Floats,
    geometric_passes: int,
    max_norm_passes: int,
) -> None: ...
