\ Four plants with a fixed cost for opening each, and one demand.
Minimize
 cost: 2 x1 + 3 x2 + x3 + 2 x4 + 30 y1 + 12 y2 + 45 y3 + 20 y4
Subject To
 demand: x1 + x2 + x3 + x4 >= 17
 open1: x1 - 10 y1 <= 0
 open2: x2 - 6 y2 <= 0
 open3: x3 - 14 y3 <= 0
 open4: x4 - 8 y4 <= 0
Binaries
 y1 y2 y3 y4
End
