Maximize
 value: 2 x1 + 3 x2
Subject To
 weight: 5 x1 + 9 x2 <= 35
 volume: 11 x1 + 4 x2 <= 45
General
 x1 x2
End
