\ LP format - for model browsing. Use MPS format to capture full model detail.
\ Gurobi writes and reads ship_A-B as one name.
Minimize
  2 ship_A-B + 3 ship_A-C
Subject To
 need: ship_A-B + ship_A-C >= 4
 cap: ship_A-B <= 1
End
