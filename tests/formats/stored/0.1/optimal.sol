# ipsolve solution, format 1
# Status = optimal
# Objective value = 11.0
x 3.0
a_rather_long_column_name 1.0
z 0.0
# dual total 2.0
# dual a_rather_long_row_name 0.0
