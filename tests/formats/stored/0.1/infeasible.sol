# ipsolve solution, format 1
# Status = infeasible
# farkas sawing -0.02400250715868475
# farkas assembly -0.08598511930266957
# farkas seating 0.1717980283635788
# farkas orders 1.0
