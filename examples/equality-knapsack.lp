\ One equation whose coefficients are all near multiples of 12223, which defeats branching.
Minimize
 items: a + b + c + d + e
Subject To
 total: 12223 a + 12224 b + 36674 c + 61119 d + 85569 e = 89643482
General
 a b c d e
End
