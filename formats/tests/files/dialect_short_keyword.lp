\ CPLEX and Xpress take Gens for Generals.
Maximize
 x + 2 y
Subject To
 cap: x + y <= 10.5
Binaries
 x
Gens
 y
End
