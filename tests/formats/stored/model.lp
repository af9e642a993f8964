\ Each folder here holds files that one release wrote. Add to them, and never change them.
\ optimal.* solve this model, and infeasible.* are from examples/infeasible.lp.
Maximize
 obj: 3 x + 2 a_rather_long_column_name - z
Subject To
 total: x + a_rather_long_column_name <= 4
 a_rather_long_row_name: x + 3 a_rather_long_column_name + z <= 7
Bounds
 x <= 3
End
